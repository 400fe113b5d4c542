"""A mirror's feed and revision follow its master's content, with nothing copied."""

import asyncio

import asyncpg
import pytest

from annotate_ws.core.access.optimistic import OptimisticAttempt, RevisionConflict
from annotate_ws.core.access.repository import snapshots, writes
from annotate_ws.resources.feed.events import retention
from annotate_ws.storage.db import migrate
from tests.resources.feed.events.following import all_waiting, feed, stream
from tests.support.typed import Resource, body, member_with, refusal, workspace_of
from tests.support.waiting import eventually

# As a release left them: the mirror has a copy of the master's event.
_RELEASED = """
    INSERT INTO accounts (id, email, sig) OVERRIDING SYSTEM VALUE VALUES (9, 'a@example.com', 'a');
    INSERT INTO workspaces (id, master_id, revision, revised_at, name, owner_id, owner)
    OVERRIDING SYSTEM VALUE VALUES (1, NULL, 2, now(), 'Master', 9, 'a@example.com'),
                                   (2, 1, 2, now(), 'Mirror', 9, 'a@example.com');
    INSERT INTO workspace_settings (workspace_id) VALUES (1), (2);
    INSERT INTO roles (workspace_id, id, name, flags)
    SELECT id, 0, 'Admin', '{accessws,viewall,upload,adminws}' FROM workspaces;
    INSERT INTO members (workspace_id, id, account_id, email, role_id)
    SELECT id, 1, 9, owner, 0 FROM workspaces;
    INSERT INTO events (
        workspace_id, revision, type, resource_id, source_id, owner_id, actor, signer, api,
        occurred_at)
    SELECT w.id, e.*, owner, owner, 'typed', now() FROM workspaces w, (VALUES
        (1, 'workspace.created', '1', NULL, NULL), (2, 'folder.deleted', '2020-01-01_a', 1, 9)) e;
"""


async def mirror_of(owner, master_id):
    made = await Resource(owner.api, "/workspaces").create(name="Mirror", master_id=int(master_id))
    return workspace_of(owner, made["id"])


def id_of(place):
    return int(place.path.rpartition("/")[2])


async def write(master, mirror, names):
    """A small letter is a folder in the master, and a capital one a group in the mirror."""
    for name in names:
        await (master / "folders" if name.islower() else mirror / "groups").create(name=name)


def names_in(events):
    return "".join((event["folder"] or event["group"] or {"name": "-"})["name"] for event in events)


async def whole_feed(mirror):
    """It has no gap, ends at the mirror's revision, and resumes from any event."""
    events, tree = await feed(mirror), await (mirror / "tree").read()
    first = (await (mirror / "events").read())["pruned_revision"] + 1
    assert [event["revision"] for event in events] == list(range(first, tree["revision"] + 1))
    assert events[-1]["cursor"] == tree["cursor"]
    assert await feed(mirror, limit=2) == events
    for seen, event in enumerate(events, 1):
        assert await feed(mirror, event["cursor"]) == events[seen:]
    return events


async def test_a_mirror_follows_at_once_with_no_write_to_it(server, owner, ws):
    master, mirror = workspace_of(owner, ws), await mirror_of(owner, ws)
    folder = await (master / "folders").create(name="a")
    tree, etag = await (mirror / "tree").read(), (await (mirror / "details").get()).headers["etag"]
    await (master / "groups").create(name="Not shown")
    assert await (mirror / "tree").read() == tree

    stored = """
        SELECT xmin::text, xmax::text FROM workspaces WHERE id = $1
        UNION ALL SELECT xmin::text, xmax::text FROM events WHERE workspace_id = $1
    """
    before = await server.sql(stored, id_of(mirror))
    await (master / "folders" / folder["id"]).update(name="b")
    assert [each["name"] for each in (await (mirror / "tree").read())["folders"]] == ["b"]
    assert (await (mirror / "details").get()).headers["etag"] != etag
    [event] = await feed(mirror, tree["cursor"])
    assert event["occurred_at"] == (await feed(master))[-1]["occurred_at"]
    assert await server.sql(stored, id_of(mirror)) == before


async def test_each_mirror_has_its_own_order_from_its_own_start(server, owner, ws):
    master = workspace_of(owner, ws)
    await write(master, None, "a")
    early = await mirror_of(owner, ws)
    await write(master, early, "bAB")
    late = await mirror_of(owner, ws)
    await write(master, late, "Ccd")
    await (master / "doctags").create(name="Told to both")
    await write(master, early, "eDf")
    assert names_in(await whole_feed(early)) == "-bABcd-eDf"
    assert names_in(await whole_feed(late)) == "-Ccd-ef"


async def test_one_who_sees_only_their_own_finds_it_far_into_the_feed(server, owner, ws):
    master, mirror = workspace_of(owner, ws), await mirror_of(owner, ws)
    student = await member_with(server, owner, id_of(mirror), "viewown")
    await (master / "members").create(email=student.email, role_id=0, send_invitation=False)
    start = (await (workspace_of(student, id_of(mirror)) / "tree").read())["cursor"]
    for name in "xy":
        await write(master, mirror, "abc")
        await write(workspace_of(student, ws), mirror, name)
    assert names_in(await feed(workspace_of(student, id_of(mirror)), start, limit=1)) == "xy"


async def test_a_write_to_a_mirror_waits_for_one_to_its_master(server, owner, ws):
    """Or it would take the revision under which readers are about to see the master's."""
    master, mirror = workspace_of(owner, ws), await mirror_of(owner, ws)
    waiting = """
        SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()
    """

    async def until_waiting(count):
        async def has_so_many():
            return len(await server.sql(waiting)) == count

        await eventually(has_so_many)

    async with server.app.state.runtime.database.transaction() as db:
        await writes.lock(db, int(ws))
        first = asyncio.create_task(write(master, mirror, "a"))
        await until_waiting(1)
        second = asyncio.create_task(write(master, mirror, "A"))
        await until_waiting(2)
    await asyncio.gather(first, second)
    assert names_in(await whole_feed(mirror)) == "-aA"


async def test_streams_on_another_node_get_racing_writes_in_the_feeds_order(
    server, make_server, owner, ws
):
    master, mirror = workspace_of(owner, ws), await mirror_of(owner, ws)
    node = await make_server(database_url=server.database_url, data_dir=server.settings.data_dir)
    there = workspace_of(await node.give_key(owner.email), id_of(mirror))
    async with stream(there) as one, stream(there) as other:
        await all_waiting(node, id_of(mirror), 2)
        await asyncio.gather(*(write(master, mirror, each) for each in ("abc", "ABC", "def")))
        heard = [[await anext(events) for _ in range(9)] for events in (one, other)]
    assert heard == [(await whole_feed(mirror))[1:]] * 2


async def test_a_write_to_the_master_overtakes_a_trial_in_the_mirror(server, owner, ws):
    master, mirror = workspace_of(owner, ws), await mirror_of(owner, ws)
    await write(master, mirror, "a")
    async with server.app.state.runtime.database.connection() as db:
        trial = OptimisticAttempt(db, await snapshots.of_account(db, 0, id_of(mirror)))
        assert await trial.value("SELECT 1") == 1
        await write(master, mirror, "b")
        with pytest.raises(RevisionConflict):
            await trial.value("SELECT 1")


async def test_a_detached_mirror_counts_on_and_can_be_a_master(owner, ws):
    master, mirror = workspace_of(owner, ws), await mirror_of(owner, ws)
    await write(master, mirror, "aAbc")
    await (master / "mirrors" / id_of(mirror)).remove()
    await write(master, mirror, "d")
    second = await mirror_of(owner, id_of(mirror))
    await write(mirror, second, "eB")
    events = await feed(mirror)
    assert (names_in(events), [event["revision"] for event in events]) == ("-A--e", [1, 3, 6, 7, 8])
    assert names_in(await whole_feed(second)) == "-eB"


@pytest.mark.parametrize(("old", "new"), [("aAbBc", "dCe"), ("abcA", "d"), ("a", "AB")])
async def test_pruning_takes_the_same_stretch_from_a_mirror(make_server, monkeypatch, old, new):
    monkeypatch.setattr(retention, "_BATCH", 2)
    server = await make_server(feed_retention_days=7)
    owner = await server.user()
    master = workspace_of(owner, await owner.legacy.create_workspace())
    mirror, gone = await mirror_of(owner, id_of(master)), await mirror_of(owner, id_of(master))
    await write(master, mirror, old)
    await (master / "mirrors" / id_of(gone)).remove()
    await server.sql("UPDATE events SET occurred_at = occurred_at - interval '8 days'")
    await write(master, mirror, new)
    events = await feed(mirror)
    await retention.prune_feeds(server.app.state.runtime)

    assert names_in(kept := await whole_feed(mirror)) == new
    assert await feed(mirror, events[len(old)]["cursor"]) == kept
    reply = await (mirror / "events").get(cursor=events[len(old) - 1]["cursor"])
    assert refusal(reply) == (409, "cursor_outdated")
    assert (
        await server.sql("SELECT FROM events WHERE occurred_at < now() - interval '7 days'") == []
    )


async def test_an_erasure_is_told_to_the_mirrors_whose_feeds_named_the_person(server, owner, ws):
    master, person = workspace_of(owner, ws), await server.managed_user(owner)
    await owner.legacy.add_member(ws, person.email)
    early = await mirror_of(owner, ws)
    folder = await (workspace_of(person, ws) / "folders").create(name="a")
    await (master / "folders" / folder["id"]).remove()
    late = await mirror_of(owner, ws)
    account = (await Resource(person.api, "/me").read())["account"]
    body(await Resource(owner.api, f"/accounts/{account['id']}/erase").post(), 204)
    events = await whole_feed(early)
    assert person.email not in str(events)
    assert events[-1]["exact_type"] == "account.erased"
    assert names_in(await whole_feed(late)) == "-"


async def test_a_released_mirror_goes_on_from_its_copies(postgres, make_server):
    async with postgres.database() as url:
        await migrate.upgrade(url, "0009")
        async with asyncpg.create_pool(url, min_size=0, max_size=1) as db:
            await db.execute(_RELEASED)
        await migrate.upgrade(url)
        owner = await (await make_server(database_url=url)).give_key("a@example.com")
        master, mirror = workspace_of(owner, 1), workspace_of(owner, 2)
        await write(master, mirror, "aAb")
        assert names_in(await whole_feed(mirror)) == "--aAb"
