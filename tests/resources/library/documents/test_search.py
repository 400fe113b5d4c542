import pytest
from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.script import ScriptDirectory

from annotate_ws.kit.folding import fold
from annotate_ws.storage.db import migrate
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


async def test_the_migration_folds_stored_names_again(make_server, monkeypatch):
    server = await make_server()
    owner = await server.user()
    ws = await owner.legacy.create_workspace()
    for _, name in FOUND + NOT_FOUND:
        await owner.legacy.create_folder(ws, name)
    await owner.legacy.upload(ws, "Résumé.pdf")
    migration = ScriptDirectory.from_config(migrate.alembic_config()).get_revision("0006").module
    monkeypatch.setattr(migration, "_FOLDING_BATCH", 4)

    def fold_again(connection):
        with Operations.context(MigrationContext.configure(connection)):
            migration._fold_names_again()

    async with server.unchanged():
        for table in ("folders", "documents"):
            await server.sql(f"UPDATE {table} SET folded_name = lower(name)")
        assert await (workspace_of(owner, ws) / "documents").ids(name="resume") == []
        async with migrate.schema_transaction(server.database_url) as connection:
            await connection.run_sync(fold_again)
