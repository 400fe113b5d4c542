"""Two server processes over one database, for the tests that race them."""

import asyncio
import random
from contextlib import AsyncExitStack
from dataclasses import dataclass, replace

import pytest

from tests.resilience.invariants import breaches
from tests.support.legacy import Legacy
from tests.support.process import ServerProcess
from tests.support.server import Server
from tests.support.typed import Resource, workspace_of
from tests.support.users import User


@dataclass
class Track:
    """`typed` reaches a workspace through the first node, and `legacy` through the second."""

    first: Server
    second: Server
    owner: User
    ws: str
    rounds: range
    chance: random.Random

    @property
    def typed(self) -> Resource:
        return workspace_of(self.owner, self.ws)

    @property
    def legacy(self) -> Legacy:
        return replace(self.owner.legacy, http=self.second.http)

    async def folder(self, parent_id: str | None = None) -> str:
        return (await (self.typed / "folders").create(name="F", parent_id=parent_id))["id"]

    async def race(self, *calls) -> list[bool]:
        """Start the calls within a few milliseconds of each other. Returns which succeeded."""

        async def run(call, delay: float) -> bool:
            await asyncio.sleep(delay)
            if isinstance(reply := await call, str):  # The legacy client has checked the status.
                return reply.startswith("OK")
            assert reply.status_code < 500, reply.text
            return reply.is_success

        delays = [self.chance.choice([0, 0, 0.002, 0.008]) for _ in calls]
        return await asyncio.gather(*map(run, calls, delays))


@pytest.fixture(scope="package")
async def nodes(postgres, tmp_path_factory):
    """Both start at once on an empty database, so they race to migrate it too."""
    folder = tmp_path_factory.mktemp("nodes")
    async with postgres.database() as url, AsyncExitStack() as stack:
        shared = {"database_url": url, "data_dir": folder / "data", "log_level": "warning"}
        processes = [ServerProcess(folder / name, **shared) for name in "ab"]
        await asyncio.gather(*map(stack.enter_async_context, processes))
        yield [await stack.enter_async_context(process.clients()) for process in processes]
        assert [process.log() for process in processes] == [[], []]


@pytest.fixture
async def track(nodes, effort):
    owner = await nodes[0].user()
    rounds = range(effort(quick=12, long=300))
    yield Track(*nodes, owner, await owner.legacy.create_workspace(), rounds, random.Random(5))
    assert await breaches(nodes[0]) == {}
