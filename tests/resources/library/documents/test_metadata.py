import json
from decimal import Decimal

import pytest

from tests.support.typed import body, invalid_fields, member_with, refusal, workspace_of

TYPES = ("string", "text", "number", "date", "user", "tag", "document")


@pytest.fixture
def place(owner, ws):
    return workspace_of(owner, ws)


@pytest.fixture
async def document(place):
    """A document whose doctype, number 1, has a field named after each type."""
    fields = [{"name": each, "type": each} for each in TYPES]
    await (place / "doctypes").create(name="Form", custom_fields=fields)
    await (place / "doctags").create(name="Urgent")
    document = place / "documents" / body(await (place / "documents").upload(), 201)["id"]
    await document.update(doctype_id=1)
    return document


async def test_each_type_of_field_is_stored_by_name(document):
    values = {
        "string": "One line",
        "text": "Two\nlines",
        "number": 1.5,
        "date": "2026-02-28",
        "user": 1,
        "tag": 1,
        "document": (await document.read())["id"],
    }
    await document.update(fields=values | {"string": " One line "})
    assert (await document.read())["fields"] == values
    del values["text"]
    assert (await document.update(fields={"text": None}))["fields"] == values


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("string", 1), ("string", "a\nb"), ("text", []), ("number", "1"), ("number", True)],
        *[("date", "2026-02-30"), ("date", "20260228"), ("user", 9), ("user", 2**40)],
        *[("tag", 9), ("tag", True), ("document", "2020-01-01_missing"), ("unknown", "x")],
    ],
)
async def test_a_value_of_the_wrong_kind_is_refused(server, document, name, value):
    async with server.unchanged():
        assert invalid_fields(await document.patch(fields={name: value})) == [f"fields.{name}"]


async def test_a_field_cannot_point_into_another_workspace(owner, document):
    elsewhere = await owner.legacy.upload(await owner.legacy.create_workspace())
    reply = await document.patch(fields={"document": "{d}_{c}".format_map(elsewhere)})
    assert invalid_fields(reply) == ["fields.document"]


async def test_a_new_doctype_keeps_only_the_fields_that_it_shares(place, document):
    await document.update(fields={"string": "kept", "number": 1, "text": "dropped"})
    fields = [{"name": "string", "type": "string"}, {"name": "number", "type": "date"}]
    await (place / "doctypes").create(name="Other", custom_fields=fields)
    assert (await document.update(doctype_id=2))["fields"] == {"string": "kept"}
    assert (await document.update(doctype_id=None))["fields"] == {}
    assert refusal(await document.patch(doctype_id=9)) == (404, "doctype_not_found")


async def test_a_doctype_in_use_keeps_its_filled_fields(owner, ws, place, document):
    doctype = place / "doctypes" / 1
    await document.update(fields={"number": 1})
    assert refusal(await doctype.delete()) == (409, "doctype_in_use")
    delete = {"ws": ws, "action": "delete", "setting": "doctypes", "json": {"id": 1}}
    assert "in use" in await owner.legacy.err("apiUpdateWorkspaceSettings.php", **delete)
    retyped = [{"name": "number", "type": "text"}]
    assert refusal(await doctype.patch(custom_fields=retyped)) == (409, "field_in_use")
    await doctype.update(custom_fields=[{"name": "number", "type": "number"}])


async def test_a_doctype_can_forbid_notes_and_downloads(owner, place, document):
    date, code = (await document.read())["id"].split("_")
    await (document / "notes").create(text="allowed")
    assert (await (document / "file").get()).status_code == 200
    await (place / "doctypes" / 1).update(add_notes=False, download=False)
    assert refusal(await (document / "notes").post(text="x")) == (403, "doctype_forbids")
    assert "add_notes" in await owner.legacy.err("addNote.php", d=date, c=code, notetext="x")
    assert refusal(await (document / "file").get()) == (403, "doctype_forbids")


@pytest.mark.parametrize("switch", ["download", "add_notes"])
async def test_only_an_admin_takes_a_document_out_of_a_ban(
    server, owner, ws, place, document, switch
):
    banning = await (place / "doctypes").create(name="Banning", **{switch: False})
    stricter = await (place / "doctypes").create(name="Strict", download=False, add_notes=False)
    editor = await member_with(server, owner, ws, "viewall", "editfiles")
    as_editor = workspace_of(editor, ws) / "documents" / (await document.read())["id"]
    await as_editor.update(doctype_id=banning["id"])
    async with server.unchanged():
        for doctype_id in (None, 1):
            reply = await as_editor.patch(doctype_id=doctype_id)
            assert refusal(reply) == (403, "missing_flag")
            assert f"lacks adminws, and this would lift the doctype's ban on {switch}" in reply.text
    await as_editor.update(doctype_id=stricter["id"])
    assert refusal(await as_editor.patch(doctype_id=banning["id"])) == (403, "missing_flag")
    assert (await document.update(doctype_id=None))["doctype_id"] is None


async def patch_raw(resource, content):
    headers = {"Content-Type": "application/json"}
    return await resource.api.patch(resource.path, content=content, headers=headers)


async def test_a_number_keeps_its_value(document):
    for number in (
        *("0.1", "120.50", "1E-7", "0.30000000000000004", "5e-324", "1e19", "1.5e300", "-1e19"),
        *("9007199254740993", "18446744073709551615", "-9223372036854775808", "1.2345678e22"),
    ):
        body(await patch_raw(document, f'{{"fields": {{"number": {number}}}}}'))
        read = (await document.get()).text
        assert json.loads(read, parse_float=Decimal)["fields"]["number"] == Decimal(number)
        stored = json.loads(read)
        assert await document.update(fields=stored["fields"]) == stored


async def test_a_number_that_would_be_rounded_is_refused(server, owner, ws, place, document):
    update = {"ws": ws, "action": "update", "setting": "settings"}
    async with server.unchanged():
        for number in ("987654321098765.4321", "9007199254740993.0", "1e-400", "1e-" + "9" * 30):
            for resource, content in (
                (document, f'{{"fields": {{"number": {number}}}}}'),
                (document, f'{{"extra": {{"number": [{number}]}}}}'),
                (place / "settings", f'{{"extra": {{"number": {number}}}}}'),
            ):
                assert invalid_fields(await patch_raw(resource, content)) == ["number"]
            cause = await owner.legacy.err(
                "apiUpdateWorkspaceSettings.php", **update, json=f'{{"zoom": {number}}}'
            )
            assert cause.startswith("zoom: has a number that would be rounded")


async def test_one_is_one_point_nought_but_not_true(document):
    stored = await document.update(extra={"zoom": [1.0]})
    assert await document.update(extra={"zoom": [1]}) == stored
    assert (await document.update(extra={"zoom": [True]}))["extra"]["zoom"][0] is True


async def test_a_deleted_doctag_leaves_its_documents(place, document):
    assert refusal(await document.patch(doctag_ids=[1, 2])) == (404, "doctag_not_found")
    tagged = await document.update(doctag_ids=[1])
    await (place / "doctags" / 1).remove()
    assert await document.read() == tagged | {"doctag_ids": [], "version": tagged["version"] + 1}


async def test_legacy_metadata_changes_only_what_is_named(owner, ws, place):
    legacy = owner.legacy
    folder = await legacy.create_folder(ws)
    await legacy.ok("apiSetFolderTags.php", f=folder, t="typo,query")
    doc = await legacy.upload(ws, desc="About", tags="a, b")
    meta = {"title": "report.pdf", "authors": "", "notes": "About", "tags": "a,b", "notetags": ""}
    meta |= dict.fromkeys(["closedForComments", "addToContacts"], 0)
    meta |= dict.fromkeys(["allowNoteStatusChange", "allowNewNoteTags"], 1)
    meta |= {"allowAnnotationUsers": "", "denyAnnotationUsers": "", "defaultNoteStatus": "shared"}
    added = (await (place / "documents" / "{d}_{c}".format_map(doc)).read())["created_at"]
    meta |= {"date": doc["d"], "code": doc["c"], "created": added[:19].replace("T", " ")}
    meta |= {"name": "report.pdf", "type": "pdf", "owner": owner.email, "readers": []}
    meta |= {"srcname": "report.pdf", "srcext": "pdf", "srcsize": 8}
    assert await legacy.json("listNotes.php", **doc) == {"meta": meta, "notes": []}

    changes = {"title": "Title", "authors": "A; B", "x_case": "42"}
    assert await legacy.post("updateDocumentMeta.php", **doc, **changes) == "OK"
    await legacy.ok("updateDocumentMeta.php", **doc, notes="", x_more="y")
    await legacy.ok("apiMoveDocument.php", **doc, p=folder)
    [listed] = await legacy.documents(ws, withmeta=1)
    assert listed["meta"] == meta | changes | {"notes": "", "x_more": "y", "notetags": "typo,query"}
    assert "notes" not in listed
    typed = await (place / "documents" / "{d}_{c}".format_map(doc)).read()
    assert typed["extra"] == {"x_case": "42", "x_more": "y"}
