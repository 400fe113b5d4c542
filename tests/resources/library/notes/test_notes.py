import pytest

from tests.support.typed import body, invalid_fields, refusal, workspace_of


async def test_a_note_comes_back_as_it_was_sent(desk):
    sent = {
        "notetext": "Two\nlines, <b>plain</b>",
        "subject": "Subject",
        "context": "The passage",
        "tags": "a,b",
        "type": "note",
        "match": "page-1:10:20",
        "mark": "h",
        "visibility": "shared",
        "state": "live",
        "signed": "R.",
        "border": "b1",
        "drawing": "[{width:2, xpts:[1.5,2], ypts:[3,4]}]",
    }
    assert await desk.reader.legacy.post("addNote.php", **desk.doc, **sent) == "OK 1"
    [note] = (await desk.other.legacy.json("listNotes.php", **desk.doc))["notes"]
    typed = await (desk.notes(desk.other) / 1).read()
    assert note.pop("date") == typed["created_at"][:19].replace("T", " ")
    assert (note.pop("editedby"), note.pop("replies")) == ("", [])
    assert note.pop("pageurl") == "local:{d}/{c}".format_map(desk.doc)
    assert note == sent | {"author": desk.reader.email, "num": 1, "gid": "1", "replyid": ""}
    assert (typed["text"], typed["tags"]) == (sent["notetext"], ["a", "b"])
    assert (typed["border"], typed["drawing"]) == (sent["border"], sent["drawing"])


async def test_a_note_is_signed_with_the_members_sig_by_default(desk):
    assert (await desk.notes(desk.reader).create(text="x"))["signed"] == "Sig"


async def test_visibility_holds_even_against_an_admin(desk):
    for visibility in ("shared", "private", "feedback"):
        await desk.add(desk.reader, notetext=visibility, visibility=visibility)
    assert await desk.texts(desk.reader) == ["shared", "private", "feedback"]
    assert await desk.texts(desk.writer) == ["shared", "feedback"]
    assert await desk.texts(desk.other) == await desk.texts(desk.admin) == ["shared"]
    hidden = desk.notes(desk.admin) / 2
    for reply in (await hidden.get(), await hidden.patch(text="x"), await hidden.delete()):
        assert refusal(reply) == (404, "note_not_found")
    assert refusal(await desk.notes(desk.admin).post(text="x", reply_to=2))[1] == "note_not_found"


async def test_a_reply_is_seen_only_with_its_note(desk):
    note = await desk.add(desk.reader, notetext="note", visibility="feedback")
    await desk.add(desk.writer, notetext="reply", type="reply", replyid=note, visibility="shared")
    assert await desk.texts(desk.reader) == ["note", "reply"]
    assert await desk.texts(desk.other) == []
    await (desk.notes(desk.reader) / note).update(visibility="shared")
    assert await desk.texts(desk.other) == ["note", "reply"]


async def test_replies_join_one_thread_and_go_with_it(desk):
    note = await desk.add(desk.reader, notetext="note")
    first = await desk.add(desk.writer, notetext="a", type="reply", gid=note)
    second = await desk.notes(desk.other).create(text="b", reply_to=first)
    assert second["reply_to"] == note
    assert await desk.add(desk.writer, notetext="A", type="reply", gid=note, replyid=first) == first
    assert await desk.texts(desk.other) == ["note", "A", "b"]
    assert await desk.add(desk.reader, gid=note, state="dead") == note
    assert await desk.texts(desk.other) == []
    assert await desk.add(desk.reader, notetext="next") == second["id"] + 1


@pytest.mark.parametrize(
    ("visibility", "wider"),
    [("feedback", "shared"), ("private", "shared"), ("private", "feedback")],
)
async def test_an_answer_to_a_reply_reaches_nobody_who_cannot_see_that_reply(
    server, desk, visibility, wider
):
    note = await desk.add(desk.other, notetext="note")
    reply = await desk.add(
        desk.reader, notetext="reply", type="reply", gid=note, visibility=visibility
    )
    answer = {"notetext": "answer", "type": "reply", "gid": reply}
    async with server.unchanged():
        typed = await desk.notes(desk.reader).post(text="answer", reply_to=reply, visibility=wider)
        legacy = await desk.reader.legacy.err("addNote.php", **desk.doc, **answer, visibility=wider)
    assert invalid_fields(typed) == ["visibility"]
    assert legacy.startswith("visibility: would show this to people who cannot see")
    await desk.add(desk.reader, **answer, visibility=visibility)
    assert await desk.texts(desk.reader) == ["note", "reply", "answer"]
    assert await desk.texts(desk.other) == ["note"]


async def test_an_edit_changes_only_what_it_names(desk):
    note = await desk.add(desk.reader, notetext="old", tags="a", visibility="private")
    assert await desk.add(desk.reader, gid=note, notetext="new") == note
    stored = await (desk.notes(desk.reader) / note).read()
    assert (stored["text"], stored["tags"], stored["visibility"]) == ("new", ["a"], "private")


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"type": "reply"}, "gid or replyid: is required"),
        ({"state": "dead"}, "gid or replyid: is required"),
        ({"gid": 9}, "note not found"),
        ({"type": "memo"}, "type: must be one of"),
        ({"visibility": "public"}, "visibility: "),
        ({"notetext": "x" * 65537}, "notetext: must be at most 65536 bytes"),
    ],
)
async def test_a_bad_note_is_refused(server, desk, params, cause):
    async with server.unchanged():
        assert (await desk.reader.legacy.err("addNote.php", **desk.doc, **params)).startswith(cause)


async def test_notes_go_with_their_document(server, desk):
    await desk.add(desk.reader, notetext="note")
    await desk.writer.legacy.ok("deleteDocument.php", **desk.doc)
    assert await server.sql("SELECT FROM notes WHERE workspace_id = $1", int(desk.ws)) == []


async def test_replacing_the_file_keeps_the_id_metadata_and_notes(server, desk):
    writer, document_id = desk.writer, "{d}_{c}".format_map(desk.doc)
    document = workspace_of(writer, desk.ws) / "documents" / document_id
    await desk.add(desk.reader, notetext="note")
    await document.update(tags=["kept"])
    files = server.stored_files()

    replace = "{d}/{c}".format_map(desk.doc)
    assert await writer.legacy.upload(None, "v2.pdf", b"two", replace=replace, tags="") == desk.doc
    assert (await (document / "file").get()).content == b"two"
    reply = await writer.api.put(f"{document.path}/file", files={"file": ("v3.pdf", b"three")})
    assert (body(reply)["name"], body(reply)["tags"], body(reply)["size"]) == (
        "v3.pdf",
        ["kept"],
        5,
    )
    assert await desk.texts(desk.other) == ["note"]
    assert (len(files - server.stored_files()), len(server.stored_files() - files)) == (0, 2)

    async with server.unchanged():
        file = ("x.pdf", b"x")
        cause = await desk.other.legacy.err("uploadDocument.php", Filedata=file, replace=replace)
        assert "editfiles" in cause


async def test_a_blank_signature_on_an_edit_is_the_authors_sig(desk):
    note = await desk.add(desk.reader, signed="R.")
    await desk.add(desk.reader, gid=note, signed="")
    assert (await (desk.notes(desk.reader) / note).read())["signed"] == "Sig"
    await desk.add(desk.reader, gid=note, signed="R.")
    assert (await (desk.notes(desk.admin) / note).update(signed=" "))["signed"] == "Sig"


async def test_two_ids_must_be_a_note_and_its_reply(server, desk):
    first, second = [await desk.add(desk.reader, notetext=text) for text in "ab"]
    reply = await desk.add(desk.reader, notetext="c", type="reply", gid=second)
    async with server.unchanged():
        for gid, replyid in ((first, second), (second, first), (first, reply), (first, first)):
            for state in ("live", "dead"):
                ids = {"gid": gid, "replyid": replyid, "type": "reply", "state": state}
                assert "replyid: is not a reply" in await desk.refused(desk.reader, **ids)
        for ids in ({"gid": second, "type": "reply"}, {"replyid": second}):
            assert "must name a reply" in await desk.refused(desk.reader, **ids, state="dead")
    answer = await desk.add(desk.reader, notetext="C", type="reply", replyid=reply)
    assert answer != reply
    await desk.add(desk.reader, type="reply", gid=second, replyid=answer, state="dead")
    assert await desk.texts(desk.reader) == ["a", "b", "c"]
    await desk.add(desk.reader, type="reply", gid=second, replyid=reply, state="dead")
    assert await desk.texts(desk.reader) == ["a", "b"]


async def test_sending_back_what_was_listed_changes_nothing(server, desk):
    note = await desk.add(desk.reader, notetext=" a\r\nb ", tags="x, y", border="b1")
    await desk.add(desk.other, notetext="reply", type="reply", gid=note)
    erase = "UPDATE notes SET signed = '' WHERE workspace_id = $1 AND id = $2"
    await server.sql(erase, int(desk.ws), note)
    await desk.document(desk.writer).update(extra={"x_count": 5, "x_word": "five"})
    await desk.control(closedForComments=1, denyAnnotationUsers="a@example.com\nb@example.com")
    listed = await desk.admin.legacy.json("listNotes.php", **desk.doc)
    async with server.unchanged():
        assert [await desk.add(desk.admin, **each) for each in listed["notes"]] == [1, 2]
        await desk.control(**listed["meta"])
