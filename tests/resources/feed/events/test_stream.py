import asyncio
import random

import pytest

from tests.resources.feed.events.following import apply, feed, stream
from tests.support.typed import Resource, member_with, workspace_of
from tests.support.waiting import DEADLINE_SECONDS


@pytest.fixture
async def node(server, make_server):
    return await make_server(database_url=server.database_url, data_dir=server.settings.data_dir)


async def test_another_node_sends_changes_live_and_resumes(node, owner, ws):
    remote = Resource(node.api(owner.token), f"/workspaces/{ws}")
    async with asyncio.timeout(DEADLINE_SECONDS):
        async with stream(remote) as events:
            await owner.legacy.create_folder(ws, "Live")
            live = await anext(events)
        await owner.legacy.create_folder(ws, "Missed")
        async with stream(remote, headers={"Last-Event-ID": live["cursor"]}) as events:
            missed = await anext(events)
    assert [live, missed] == (await feed(remote))[1:]


async def test_a_stream_that_ends_at_once_still_says_where_to_resume(node, owner, ws):
    node.app.state.runtime.subscriptions.close()
    stopping = await node.api(owner.token).get(f"/workspaces/{ws}/events/stream")
    await owner.legacy.create_folder(ws, "Missed")
    field, cursor = stopping.text.split()
    assert field == "id:"
    [missed] = await feed(workspace_of(owner, ws), cursor)
    assert missed["folder"]["name"] == "Missed"


async def test_a_stream_opens_with_our_cursor_and_not_the_readers_text(node, owner, ws):
    [event] = await feed(workspace_of(owner, ws))
    node.app.state.runtime.subscriptions.close()
    remote = Resource(node.api(owner.token), f"/workspaces/{ws}/events/stream")
    for stray in ("\r\n", " "):
        reply = await remote.get(cursor=event["cursor"] + stray)
        assert reply.text == f"id: {event['cursor']}\n\n"


@pytest.mark.parametrize("loss", ["member", "flag", "token", "workspace"])
async def test_a_stream_ends_with_access_and_sends_nothing_later(server, node, owner, ws, loss):
    reader = await member_with(server, owner, ws, "viewall")
    place, tokens = workspace_of(owner, ws), Resource(reader.api, "/tokens")
    token = await tokens.create()
    losses = {
        "member": (place / "members" / 2).remove,
        "flag": lambda: (place / "roles" / 3).update(flags={"accessws": False}),
        "token": (tokens / token["id"]).remove,
        "workspace": place.remove,
    }
    remote = Resource(node.api(token["token"]), place.path)
    async with asyncio.timeout(DEADLINE_SECONDS), stream(remote) as events:
        await (place / "folders").create(name="Before")
        assert (await anext(events))["folder"]["name"] == "Before"
        await losses[loss]()
        await (place / "folders").post(name="After")
        assert [event async for event in events] == []


async def write_at_random(place, rng, steps):
    folders = place / "folders"
    for step in range(steps):
        known = await folders.ids()
        target, parent_id = rng.choice(known or [None]), rng.choice([None, *known])
        if target is None or (chance := rng.random()) < 0.55:
            reply = await folders.post(name=f"New {step}", parent_id=parent_id)
        elif chance < 0.9:
            reply = await (folders / target).patch(name=f"Moved {step}", parent_id=parent_id)
        else:
            reply = await (folders / target).delete()
        assert reply.status_code < 500


async def keep_a_copy(place, started):
    """Take the tree while others write, and follow the feed up to the last change."""
    await started.wait()
    tree = await (place / "tree").read()
    folders = {folder["id"]: folder for folder in tree["folders"]}
    async with stream(place, params={"cursor": tree["cursor"]}) as events:
        while (event := await anext(events))["type"] != "settings.updated":
            apply(folders, event)
    return folders


async def test_the_tree_and_then_the_feed_give_the_servers_tree(server, node, owner, ws):
    student = await member_with(server, owner, ws, "viewown", "upload")
    mirror_id = await owner.legacy.create_workspace(mirror=ws)
    views = [(owner, ws), (student, ws), (owner, mirror_id)]
    readers = [Resource(node.api(user.token), f"/workspaces/{id_}") for user, id_ in views]
    writers = [*readers[:2], workspace_of(owner, ws), workspace_of(student, ws)]
    started = asyncio.Event()

    async def write(seed):
        await write_at_random(writers[seed], rng := random.Random(seed), 5)
        started.set()
        await write_at_random(writers[seed], rng, 25)

    async with asyncio.timeout(DEADLINE_SECONDS), asyncio.TaskGroup() as tasks:
        copies = [tasks.create_task(keep_a_copy(reader, started)) for reader in readers]
        await asyncio.gather(*map(write, range(len(writers))))
        await (writers[1] / "folders").create(name="So that no view ends empty")
        for workspace_id in (ws, mirror_id):
            await (workspace_of(owner, workspace_id) / "settings").update(thumb_size="end")
    for reader, copy in zip(readers, copies, strict=True):
        folders = (await (reader / "tree").read())["folders"]
        assert copy.result() == {folder["id"]: folder for folder in folders}
