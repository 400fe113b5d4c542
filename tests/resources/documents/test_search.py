import pytest

from annotate_ws.kit.folding import fold
from tests.support.typed import body, invalid_fields, workspace_of

FOUND = [
    *[("resume", "Résumé"), ("RÉSUMÉ", "resume"), ("re\u0301sume", "Resumé"), ("viet", "Việt")],
    *[("strasse", "Straße"), ("straße", "STRA\u1e9eE"), ("istanbul", "İSTANBUL")],
    *[("ISIK", "\u0131ş\u0131k"), ("οδος", "ΟΔΌΣΤΡΩΜΑ"), ("ωδη", "ᾠδή"), ("елка", "Ёлка")],
    *[("soren", "SØREN"), ("lodz", "Łódź"), ("da nang", "Đà Nẵng"), ("oeuvre", "Œuvre")],
    *[("pdf1", "\uff30\uff24\uff26\uff11"), ("ガイド", "ｶﾞｲﾄﾞ"), ("file", "ﬁle")],
    *[("שלום", "שָׁלוֹם"), ("كتاب", "كِتَاب"), ("한", "\u1112\u1161\u11ab글")],
]
NOT_FOUND = [
    ("하", "한글"),
    ("か", "がく"),
    ("ハン", "パン"),
    ("कल", "कुल"),
    ("กน", "กิน"),
    ("=", "≠"),
]


@pytest.mark.parametrize(("sought", "name"), FOUND)
def test_case_accents_and_variant_forms_do_not_count(sought, name):
    assert fold(sought) in fold(name)


@pytest.mark.parametrize(("sought", "name"), NOT_FOUND)
def test_marks_that_make_another_word_count(sought, name):
    assert fold(sought) not in fold(name)


async def test_folders_and_documents_are_found_without_accents(owner, ws):
    place = workspace_of(owner, ws)
    folder = await (place / "folders").create(name="Łódź")
    document = body(await (place / "documents").upload(name="Résumé.pdf"), 201)
    assert await (place / "folders").ids(name="lodz") == [folder["id"]]
    assert await (place / "documents").ids(name="resume") == [document["id"]]
    await (place / "documents" / document["id"]).update(name="Søren.pdf")
    assert await (place / "documents").ids(name="resume") == []
    assert await (place / "documents").ids(name="SOREN") == [document["id"]]


@pytest.mark.parametrize("bound", ["created_from", "created_to"])
async def test_an_offset_is_never_dropped_from_a_day(owner, ws, bound):
    documents = workspace_of(owner, ws) / "documents"
    made = body(await documents.upload(), 201)
    day = made["created_at"][:10]
    for time in ("", "T00:00:00", "T00:00:00Z", "T00:00:00.000+00:00"):
        assert await documents.ids(**{bound: day + time}) == [made["id"]]
    for time in (
        *("T00:00:00+13:00", "T00:00-0030", " 00:00:00.0\u221205:00", "T00:00:00 13:00"),
        *("T00:00:00+13", "T09:30:00Z"),
    ):
        assert invalid_fields(await documents.get(**{bound: day + time})) == [bound]
