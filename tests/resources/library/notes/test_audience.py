"""Feedback, and who may change whom a note reaches."""

from annotate_ws.web import links
from tests.support.typed import refusal
from tests.web.visitor import sign_in


async def test_an_answer_to_feedback_stays_between_the_two(desk):
    note = await desk.add(desk.reader, notetext="note", visibility="feedback")
    await desk.add(desk.writer, notetext="named", type="reply", gid=note, visibility="feedback")
    await desk.add(desk.writer, notetext="legacy", type="reply", gid=note)
    await desk.notes(desk.writer).create(text="typed", reply_to=note)
    whole = ["note", "named", "legacy", "typed"]
    assert await desk.texts(desk.reader) == whole
    await desk.add(desk.reader, gid=note, visibility="shared")
    assert await desk.texts(desk.reader) == whole
    assert await desk.texts(desk.other) == ["note"]


async def test_feedback_in_anothers_thread_and_its_answers_pass_the_opener_by(desk):
    note = await desk.add(desk.other, notetext="note")
    last = await desk.add(desk.reader, notetext="a", type="reply", gid=note, visibility="feedback")
    for user, text in ((desk.writer, "b"), (desk.writer, "c"), (desk.reader, "d")):
        last = await desk.add(user, notetext=text, type="reply", gid=last)
    assert await desk.texts(desk.reader) == await desk.texts(desk.writer) == ["note", *"abcd"]
    assert await desk.texts(desk.other) == ["note"]


async def test_each_reply_whose_readers_change_gets_an_event(desk):
    note = await desk.add(desk.reader, visibility="feedback")
    shared = await desk.add(desk.writer, type="reply", gid=note, visibility="shared")
    await desk.add(desk.writer, type="reply", gid=note)
    assert await desk.note_events(desk.other) == []
    for visibility in ("shared", "feedback", "shared"):
        await desk.add(desk.reader, gid=note, visibility=visibility)
    updates = [("updated", note), ("updated", shared)] * 3
    assert await desk.note_events(desk.other) == updates
    assert (await desk.note_events(desk.writer))[3:] == updates
    await desk.add(desk.reader, gid=note, state="dead")
    assert (await desk.note_events(desk.other))[6:] == [("deleted", note), ("deleted", shared)]


async def test_only_the_author_widens_a_note_and_anothers_edit_is_marked(server, desk):
    admin = desk.admin
    desk.doc = await admin.legacy.upload(desk.ws)
    note = await desk.add(desk.reader, notetext="mine", visibility="feedback")
    async with server.unchanged():
        widened = await (desk.notes(admin) / note).patch(text="theirs", visibility="shared")
        assert refusal(widened) == (403, "author_only")
        assert "only a note's author" in await desk.refused(admin, gid=note, visibility="shared")
    own = desk.notes(desk.reader) / note
    assert (await own.update(visibility="shared"))["edited_by"] is None
    await desk.add(admin, gid=note, notetext="theirs", visibility="feedback")
    assert (await own.update(tags=["seen"]))["edited_by"] == admin.email
    [listed] = (await admin.legacy.json("listNotes.php", **desk.doc))["notes"]
    assert (listed["author"], listed["editedby"]) == (desk.reader.email, admin.email)
    page = await (await sign_in(server, admin)).read(links.browse(desk.ws))
    assert f"edited by {admin.email}" in page
