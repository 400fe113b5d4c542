"""A document's note controls, on both APIs."""

from tests.support.typed import member_with, refusal

STRICT = {
    "closed_for_comments": True,
    "allowed_annotators": ["a@example.com", "b@example.com"],
    "denied_annotators": ["c@example.com"],
    "default_note_visibility": "feedback",
    "allow_note_visibility_change": False,
    "allow_new_note_tags": False,
    "add_to_contacts": True,
}


async def test_controls_are_stored_and_those_left_out_stay(server, desk):
    sent = {
        "closedForComments": 1,
        "allowAnnotationUsers": "a@example.com\nb@example.com",
        "denyAnnotationUsers": "c@example.com",
        "defaultNoteStatus": "feedback",
        "allowNoteStatusChange": 0,
        "allowNewNoteTags": 0,
        "addToContacts": 1,
    }
    untidy = "A@example.com\r\n\r\n b@example.com\r\na@example.com\r\n"
    await desk.control(**sent | {"allowAnnotationUsers": untidy})
    await desk.control(title="New", closedForComments="", perPagePermissions="\r\n")
    meta = (await desk.other.legacy.json("listNotes.php", **desk.doc))["meta"]
    assert meta.items() >= sent.items()
    assert (await desk.document(desk.other).read()).items() >= STRICT.items()
    async with server.unchanged():
        for name in (*sent, "perPagePermissions"):
            params = {**desk.doc, name: "nonsense", "title": "Lost"}
            cause = await desk.writer.legacy.err("updateDocumentMeta.php", **params)
            assert cause.startswith(name)
    await desk.control(allowAnnotationUsers="")
    assert (await desk.document(desk.other).read())["allowed_annotators"] == []


async def test_whoever_is_barred_is_told_so_and_can_only_take_notes_back(server, desk):
    reader = desk.reader
    for params, code in (
        ({"closedForComments": 1}, "closed_for_comments"),
        ({"denyAnnotationUsers": reader.email}, "annotator_barred"),
        ({"allowAnnotationUsers": desk.other.email}, "annotator_barred"),
    ):
        note = await desk.add(reader, notetext="before")
        await desk.control(**params)
        typed = await desk.notes(reader).post(text="x")
        assert refusal(typed) == refusal(await (desk.notes(reader) / note).patch(text="x"))
        assert refusal(typed) == (403, code)
        for ids in ({}, {"gid": note}, {"gid": note, "type": "reply"}):
            assert await desk.refused(reader, notetext="x", **ids) == typed.json()["detail"]
        decisions = (await (desk.document(reader) / "access").read())["decisions"]
        barred = {each["action"] for each in decisions if each["code"] == code}
        assert barred == {"add_note", "change_note"}
        others = await desk.notes(desk.other).post(text="x")
        assert others.status_code == (201 if code == "annotator_barred" else 403)

        await desk.add(reader, gid=note, visibility="private")
        assert refusal(await (desk.notes(reader) / note).patch(visibility="shared")) == (403, code)
        await desk.add(reader, gid=note, state="dead")
        await desk.control(closedForComments=0, denyAnnotationUsers="", allowAnnotationUsers="")


async def test_the_default_visibility_can_be_made_the_only_one(desk):
    notes = desk.notes(desk.reader)
    await desk.control(defaultNoteStatus="feedback")
    old = await desk.add(desk.reader, visibility="shared")
    await desk.control(allowNoteStatusChange=0)
    new = await desk.add(desk.reader)
    assert (await (notes / new).read())["visibility"] == "feedback"
    assert (await notes.create(text="x", reply_to=old))["visibility"] == "shared"
    for reply in (
        await notes.post(text="x", visibility="shared"),
        await (notes / new).patch(visibility="private"),
    ):
        assert refusal(reply) == (403, "note_visibility_fixed")
    await desk.add(desk.reader, gid=old, notetext="edited", visibility="shared")
    await desk.add(desk.reader, gid=old, visibility="feedback")


async def test_tags_can_be_held_to_the_documents_own(desk):
    folder = await desk.writer.legacy.create_folder(desk.ws)
    await desk.writer.legacy.ok("apiSetFolderTags.php", f=folder, t="typo")
    await desk.writer.legacy.ok("apiMoveDocument.php", **desk.doc, p=folder)
    note = await desk.add(desk.reader, tags="old")
    await desk.control(allowNewNoteTags=0)
    assert (
        refusal(await desk.notes(desk.reader).post(text="", tags=["old"]))[1] == "note_tags_fixed"
    )
    assert (await desk.refused(desk.reader, gid=note, tags="new")).startswith("tags: ")
    await desk.add(desk.reader, tags="typo")
    await desk.add(desk.reader, gid=note, tags="old,typo")


async def test_an_editor_may_tighten_the_controls_but_not_loosen_them(server, desk):
    editor = await member_with(server, desk.admin, desk.ws, "accessws", "viewall", "editfiles")
    document = desk.document(editor)
    await document.update(**STRICT)
    looser = [
        {"closed_for_comments": False},
        {"allowed_annotators": []},
        {"allowed_annotators": [editor.email]},
        {"denied_annotators": []},
        {"default_note_visibility": "shared"},
        {"allow_note_visibility_change": True},
        {"allow_new_note_tags": True},
    ]
    for change in looser:
        assert refusal(await document.patch(**change)) == (403, "missing_flag")
    await document.update(allowed_annotators=["a@example.com"])
    await desk.document(desk.writer).update(**looser[0])
    await desk.document(desk.admin).update(**looser[1])


async def test_annotators_whom_the_owner_sees_join_their_contacts(desk):
    await desk.add(desk.admin)
    await desk.control(addToContacts=1)
    for user in (desk.reader, desk.reader, desk.writer):
        await desk.add(user)
    await desk.add(desk.other, visibility="private")
    assert await desk.writer.legacy.json("apiGetContacts.php") == [desk.reader.email]
