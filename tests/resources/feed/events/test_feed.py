from tests.resources.feed.events.following import feed
from tests.support.typed import body, member_with, one_of_everything, refusal, workspace_of


async def now(place):
    return (await (place / "tree").read())["cursor"]


def told(events):
    return [(event["type"], event["resource_id"]) for event in events]


async def test_it_says_who_did_what_for_whom_and_through_which_api(server, owner, ws):
    jill = await server.managed_user(owner)
    await owner.legacy.add_member(ws, jill.email)
    folder = await (workspace_of(jill, ws) / "folders").create(name="Old")
    await jill.legacy.ok("apiRenameFolder.php", f=folder["id"], n="New")
    await jill.legacy.err("apiMoveFolder.php", f=folder["id"], p=folder["id"])
    events = await feed(workspace_of(owner, ws))
    assert [(e["revision"], e["type"], e["actor"], e["signer"], e["api"]) for e in events] == [
        (1, "workspace.created", owner.email, owner.email, "legacy"),
        (2, "member.added", owner.email, owner.email, "legacy"),
        (3, "folder.created", jill.email, owner.email, "typed"),
        (4, "folder.updated", jill.email, owner.email, "legacy"),
    ]
    assert [e["folder"] for e in events[2:]] == [folder, folder | {"name": "New", "version": 2}]


async def test_it_resumes_from_any_event_with_no_gap_or_repeat(owner):
    place = workspace_of(owner, (await one_of_everything(owner))["workspace_id"])
    events = await feed(place)
    assert [event["revision"] for event in events] == list(range(1, len(events) + 1))
    assert len(events) > 10
    assert await feed(place, limit=3) == events
    for seen, event in enumerate(events, 1):
        assert await feed(place, event["cursor"]) == events[seen:]


async def test_a_cursor_belongs_to_its_workspace(owner, ws):
    other = workspace_of(owner, await owner.legacy.create_workspace())
    reply = await (other / "events").get(cursor=await now(workspace_of(owner, ws)))
    assert refusal(reply) == (422, "invalid_cursor")


async def test_one_who_sees_only_their_own_learns_of_nothing_else(server, owner, ws):
    student = await member_with(server, owner, ws, "viewown", "upload")
    place, own = workspace_of(owner, ws), workspace_of(student, ws)
    start = await now(own)
    secret = await (place / "folders").create(name="Secret")
    mine = await (own / "folders").create(name="Mine")
    await (place / "folders" / mine["id"]).update(parent_id=secret["id"])
    await (place / "documents").upload()
    await (place / "clone").create(name="Copy")
    await (place / "folders" / secret["id"]).remove()
    events = await feed(own, start)
    assert told(events) == [
        (f"folder.{what}", mine["id"]) for what in ("created", "moved", "deleted")
    ]
    assert secret["id"] not in str(events)


async def test_a_private_note_is_told_to_its_author_alone(server, owner, ws):
    author = await member_with(server, owner, ws, "viewall", "annotate")
    place = workspace_of(owner, ws)
    document_id = body(await (place / "documents").upload(), 201)["id"]
    start, notes = await now(place), workspace_of(author, ws) / "documents" / document_id / "notes"
    for visibility in ("private", "shared"):
        await notes.create(text="Hush", visibility=visibility)
    private, shared = (("note.created", f"{document_id}/{number}") for number in (1, 2))
    assert told(await feed(place, start)) == [shared]
    assert told(events := await feed(workspace_of(author, ws), start)) == [private, shared]
    assert "Hush" not in str(events)


async def test_a_mirror_tells_of_the_masters_content_and_not_of_its_people(server, owner, ws):
    mirror_id = await owner.legacy.create_workspace(mirror=ws)
    mirror = workspace_of(await member_with(server, owner, mirror_id, "viewall"), mirror_id)
    start = await now(mirror)
    writer = await member_with(server, owner, ws, "viewall", "upload")
    folder = await (workspace_of(writer, ws) / "folders").create(name="Shown")
    [event] = await feed(mirror, start)
    assert (event["folder"], event["actor"], event["signer"]) == (folder, None, None)
    await (workspace_of(owner, ws) / "mirrors" / mirror_id).remove()
    assert refusal(await (mirror / "events").get(cursor=start)) == (409, "cursor_outdated")
    assert folder["id"] not in str(await feed(mirror))


async def test_a_change_of_view_outdates_the_cursor(server, owner, ws):
    reader = workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    start = await now(reader)
    await (workspace_of(owner, ws) / "roles" / 3).update(flags={"viewall": False, "viewown": True})
    assert refusal(await (reader / "events").get(cursor=start)) == (409, "cursor_outdated")
    assert await feed(reader, await now(reader)) == []
