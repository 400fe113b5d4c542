"""Webhooks across two nodes, and the death of the one that is sending."""

import asyncio
from contextlib import AsyncExitStack
from itertools import groupby

from tests.resources.feed.webhooks.hooks import add_folders, hook_up
from tests.support.process import ServerProcess
from tests.support.receiver import receiving
from tests.support.typed import Resource

# Longer than a lease.
HANG_SECONDS = 11


async def test_order_holds_and_nothing_is_lost_when_the_sender_is_killed(postgres, tmp_path):
    async with postgres.database() as url, receiving() as receiver, AsyncExitStack() as stack:
        shared = {
            "database_url": url,
            "data_dir": tmp_path / "data",
            "webhook_hosts": receiver.host,
            "webhook_timeout_seconds": 120,
        }
        first = await stack.enter_async_context(ServerProcess(tmp_path / "a", **shared))
        owner = await (await stack.enter_async_context(first.clients())).user()
        here = Resource(owner.api, f"/workspaces/{await owner.legacy.create_workspace()}")
        cursor = (await (await hook_up(here, receiver)).read())["cursor"]

        # The first node is alone when it takes the lease, so it is the one that is sending.
        await add_folders(here, "Delivered")
        await receiver.got(1)
        receiver.answering.clear()
        await add_folders(here, "Under way")
        await receiver.got(2)
        second = await stack.enter_async_context(ServerProcess(tmp_path / "b", **shared))
        clients = await stack.enter_async_context(second.clients())
        there = Resource(clients.api(owner.token), here.path)

        async def write_through_both():
            await asyncio.gather(*(add_folders(node, *"abcdefghij" * 3) for node in (here, there)))

        await write_through_both()
        await asyncio.sleep(HANG_SECONDS)
        assert len(receiver.posts) == 2, "the lease was not kept"

        first.process.kill()
        await first.wait()
        receiver.answering.set()
        await first.start()
        await receiver.got(3)
        await write_through_both()
        await add_folders(there, "Last")
        await receiver.until("Last")

        events = (await (there / "events").read(cursor=cursor, limit=1000))["items"]
        assert len(events) == 123
        assert [data for data, _ in groupby(post.json["data"] for post in receiver.posts)] == events
        assert len(receiver.posts) == len(events) + 1
        assert receiver.posts[1].id == receiver.posts[2].id
