"""What the feed tells of the time before its reader could see."""

import pytest
from alembic.script import ScriptDirectory

from annotate_ws.storage.db import migrate
from tests.resources.feed.events.following import apply, feed
from tests.support.typed import body, member_with, refusal, workspace_of
from tests.support.users import unique_email


async def leave_traces(place):
    """Everything with `gone` in it is deleted or replaced. Returns a folder that stays."""
    document = body(await (place / "documents").upload(name="gone.pdf", description="gone"), 201)
    await (place / "documents" / document["id"] / "notes").create(text="")
    await (place / "documents" / document["id"]).remove()
    member = await (place / "members").create(email=unique_email("gone"), role_id=1)
    await (place / "members" / member["id"]).remove()
    for kind in ("groups", "roles", "doctypes", "doctags", "folders"):
        await (place / kind / (await (place / kind).create(name="gone"))["id"]).remove()
        kept = await (place / kind).create(name="gone name")
        kept = await (place / kind / kept["id"]).update(name="Kept")
    await place.update(about="gone")
    await place.update(about="Kept")
    return kept, document["id"]


async def test_a_newcomer_learns_only_of_what_is_there(server, owner, ws):
    place = workspace_of(owner, ws)
    folder, document_id = await leave_traces(place)
    late = workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    events = await feed(late)
    assert "gone" not in str(events)
    assert document_id not in str(events)
    assert await feed(late, limit=1) == events
    copy = {}
    for event in events:
        apply(copy, event)
    assert copy == {folder["id"]: folder}
    assert "gone.pdf" in str(await feed(place))


async def test_a_member_keeps_the_history_that_they_saw(server, owner, ws):
    place, early = workspace_of(owner, ws), await member_with(server, owner, ws, "viewall")
    await leave_traces(place)
    await (place / "members" / 2).update(role_id=2)
    assert "gone.pdf" in str(await feed(workspace_of(early, ws)))


@pytest.mark.parametrize("how", ["flag", "role", "bulk"])
async def test_coming_to_see_more_opens_no_history(server, owner, ws, how):
    place, reader = workspace_of(owner, ws), await member_with(server, owner, ws, "viewown")
    await leave_traces(place)
    if how == "flag":
        await (place / "roles" / 3).update(flags={"viewall": True})
    elif how == "role":
        await (place / "members" / 2).update(role_id=2)
    else:
        body(await (place / "set-member-roles").post(member_ids=[2], role_id=2), 204)
    assert "gone" not in str(await feed(workspace_of(reader, ws)))


async def test_a_note_that_went_or_turned_private_is_not_told(server, owner, ws):
    place = workspace_of(owner, ws)
    document_id = body(await (place / "documents").upload(), 201)["id"]
    notes = place / "documents" / document_id / "notes"
    for _ in range(3):
        await notes.create(text="")
    await (notes / 1).remove()
    await (notes / 2).update(visibility="private")
    late = workspace_of(await member_with(server, owner, ws, "viewall"), ws)
    told = [e["resource_id"] for e in await feed(late, limit=1) if e["type"].startswith("note")]
    assert told == [f"{document_id}/3"]


async def test_a_copy_is_outdated_by_what_went_while_its_reader_was_away(server, owner, ws):
    place, reader = workspace_of(owner, ws), await member_with(server, owner, ws, "viewall")
    own = workspace_of(reader, ws)
    document = body(await (place / "documents").upload(), 201)
    cursor = (await (own / "tree").read())["cursor"]
    await (place / "members" / 2).remove()
    await (place / "documents" / document["id"]).remove()
    await (place / "members").create(email=reader.email, role_id=2)
    assert refusal(await (own / "events").get(cursor=cursor)) == (409, "cursor_outdated")


@pytest.mark.parametrize("kind", ["doctag", "doctype"])
async def test_a_mirror_is_told_of_the_masters_labels(server, owner, ws, kind):
    mirror_id = await owner.legacy.create_workspace(mirror=ws)
    mirror = workspace_of(await member_with(server, owner, mirror_id, "viewown"), mirror_id)
    cursor = (await (mirror / "tree").read())["cursor"]
    labels = workspace_of(owner, ws) / f"{kind}s"
    label = labels / (await labels.create(name="Old"))["id"]
    await label.update(name="New")
    await label.remove()
    assert [(e["type"], e["exact_type"], e["actor"]) for e in await feed(mirror, cursor)] == [
        ("workspace.updated", f"master.{kind}.{what}", None)
        for what in ("created", "updated", "deleted")
    ]


async def test_a_master_is_told_of_its_mirrors(owner, ws):
    master, mirror_id = workspace_of(owner, ws), await owner.legacy.create_workspace(mirror=ws)
    cursor = (await (master / "tree").read())["cursor"]
    await workspace_of(owner, mirror_id).update(name="Renamed")
    await workspace_of(owner, mirror_id).remove()
    assert [(e["type"], e["exact_type"], e["resource_id"]) for e in await feed(master, cursor)] == [
        ("mirror.attached", "mirror.updated", mirror_id),
        ("mirror.detached", "mirror.deleted", mirror_id),
    ]


async def test_a_token_for_the_master_cannot_empty_a_mirror(server, owner, ws):
    mirror_id = await owner.legacy.create_workspace(mirror=ws)
    token = body(await owner.api.post("/tokens", json={"workspace_id": int(ws)}), 201)["token"]
    async with server.unchanged():
        reply = await server.api(token).delete(f"/workspaces/{ws}/mirrors/{mirror_id}")
    assert refusal(reply) == (403, "workspace_token")


async def test_the_migration_finds_in_old_events_what_is_now_kept(make_server):
    server = await make_server()
    owner = await server.user()
    ws = await owner.legacy.create_workspace()
    place = workspace_of(owner, ws)
    for flag in ("viewall", "viewown", "viewown", "viewall"):
        await member_with(server, owner, ws, flag)
    await (place / "roles" / 4).update(flags={"viewall": True})
    await (place / "members" / 4).update(role_id=2)
    await (place / "members" / 5).update(role_id=1)
    await (place / "roles" / 3).update(flags={"upload": True})
    select = "SELECT id, sight_since FROM members ORDER BY id"
    kept = await server.sql(select)
    assert [since for _, since in kept] == [0, 2, 9, 10, 8]
    await server.sql("UPDATE members SET sight_since = 0")
    migration = ScriptDirectory.from_config(migrate.alembic_config()).get_revision("0006").module
    await server.sql(migration._SIGHT_SINCE)
    assert await server.sql(select) == kept


async def test_a_copy_goes_on_if_nothing_in_it_went_while_its_reader_was_away(server, owner, ws):
    place, reader = workspace_of(owner, ws), await member_with(server, owner, ws, "viewall")
    own = workspace_of(reader, ws)
    cursor = (await (own / "tree").read())["cursor"]
    await (place / "roles" / 3).update(flags={"accessws": False})
    folder, _ = await leave_traces(place)
    await (place / "roles" / 3).update(flags={"accessws": True})
    events = await feed(own, cursor, limit=2)
    assert [event["folder"] for event in events if event["folder"]] == [folder]
    assert "gone" not in str(events)


async def test_a_former_member_is_not_named_as_an_actor(server, owner, ws):
    place, leaver = workspace_of(owner, ws), await member_with(server, owner, ws, "edittags")
    await (workspace_of(leaver, ws) / "doctags").create(name="Kept")
    await (place / "members" / 2).remove()
    events = await feed(workspace_of(await member_with(server, owner, ws, "viewall"), ws))
    assert {event["actor"] for event in events} == {owner.email, None}
    assert leaver.email not in str(events)
