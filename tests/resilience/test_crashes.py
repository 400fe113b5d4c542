"""`kill -9` of the server and of its PostgreSQL, with durable commits, in the middle of writes."""

import asyncio
import itertools
import os
import random
import signal
import subprocess
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field, replace

import httpx
import pytest

from annotate_ws.storage.db import embedded
from annotate_ws.storage.db.embedded.layout import Layout
from tests.legacy.vocabulary import USERS
from tests.resilience.invariants import breaches
from tests.support.process import ServerProcess
from tests.support.server import Server
from tests.support.typed import workspace_of
from tests.support.users import User, unique_email
from tests.support.waiting import eventually

WRITERS = 4
MEMBERS = 3

STORED = """
    SELECT id::text FROM workspaces UNION ALL SELECT id FROM folders
    UNION ALL SELECT id FROM documents UNION ALL SELECT email FROM members
"""
# Writers set every member's role in one call, and delete a folder only with its child.
HALF_APPLIED = """
    SELECT workspace_id FROM members WHERE id > 1 GROUP BY 1 HAVING count(DISTINCT role_id) > 1
    UNION ALL
    SELECT e.workspace_id FROM events e LEFT JOIN folders f ON f.id = e.resource_id
    WHERE e.type = 'folder.created' AND (f.id IS NULL) <> EXISTS (
        SELECT FROM events gone WHERE gone.workspace_id = e.workspace_id
        AND gone.type = 'folder.deleted'
        AND gone.resource_id IN (e.resource_id, e.resource->>'parent_id'))
"""


class Interrupted(Exception):
    pass


@dataclass
class Ledger:
    """What the server has acknowledged."""

    present: set[str] = field(default_factory=set)
    deleted: set[str] = field(default_factory=set)
    writes: int = 0

    async def acknowledged(self, call) -> httpx.Response:
        try:
            reply = await call
        except httpx.TransportError:
            raise Interrupted from None
        if reply.status_code == 503:
            raise Interrupted
        assert reply.is_success, reply.text
        assert not reply.text.startswith("ERR"), reply.text
        self.writes += 1
        return reply

    async def write_until_interrupted(self, user: User) -> None:
        with suppress(Interrupted):
            while True:
                await self._fill_a_workspace(user)

    async def _fill_a_workspace(self, user: User) -> None:
        async def legacy(script: str, **params) -> str:
            reply = await self.acknowledged(user.legacy.request("POST", script, params))
            return reply.text.removeprefix("OK ").replace("/", "_")

        self.present.add(ws := await legacy("apiCreateWorkspace.php", name="Busy"))
        workspace = workspace_of(user, ws)
        for email in (unique_email() for _ in range(MEMBERS)):
            await self.acknowledged((workspace / "members").post(email=email, role_id=1))
            self.present.add(email)
        everyone = ",".join(str(2 + number) for number in range(MEMBERS))
        await legacy(USERS, ws=ws, action="setrole", userids=everyone, roleid=2)
        for doomed in (False, True):
            top = await legacy("apiCreateFolder.php", ws=ws, n="Top")
            inner = await legacy("apiCreateFolder.php", ws=ws, n="Inner", p=top)
            upload = (workspace / "documents").upload(os.urandom(50_000), folder_id=inner)
            things = {top, inner, (await self.acknowledged(upload)).json()["id"]}
            if doomed:
                await self.acknowledged((workspace / "folders" / top).delete())
            (self.deleted if doomed else self.present).update(things)


@asynccontextmanager
async def inspecting(node: ServerProcess) -> AsyncIterator[Server]:
    with embedded.running(node.settings["data_dir"]) as url:
        async with node.clients(url) as server:
            yield server


def kill_postgres(node: ServerProcess, *, with_children: bool) -> None:
    postmaster = Layout(node.settings["data_dir"]).pid_file.read_text().split()[0]
    table = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid="], text=True).splitlines()
    children = [pid for pid, parent in map(str.split, table) if parent == postmaster]
    for pid in [postmaster, *children] if with_children else [postmaster]:
        with suppress(ProcessLookupError):
            os.kill(int(pid), signal.SIGKILL)


async def is_ready(http: httpx.AsyncClient) -> bool:
    return (await http.get("/readyz")).is_success


@pytest.mark.parametrize("victim", ["server", "postgres"])
async def test_every_acknowledged_write_survives_whole(tmp_path, effort, victim):
    ledger, chance = Ledger(), random.Random(9)
    rounds = effort(quick=2, long=50)
    settings = {"upload_grace_seconds": 2, "log_level": "error"}
    async with (
        ServerProcess(tmp_path, **settings) as node,
        httpx.AsyncClient(base_url=f"http://127.0.0.1:{node.port}", trust_env=False) as http,
    ):
        async with inspecting(node) as server:
            user = await server.user()
        api = httpx.AsyncClient(
            base_url=http.base_url.join("/api/v1"), headers=user.api.headers, trust_env=False
        )
        user = replace(user, legacy=replace(user.legacy, http=http), api=api)

        # Every other round is worse: PostgreSQL dies too, or all of its processes at once.
        for worse in itertools.islice(itertools.cycle([False, True]), rounds):
            target = ledger.writes + chance.randrange(30, 90)
            async with asyncio.TaskGroup() as writers:
                for _ in range(WRITERS):
                    writers.create_task(ledger.write_until_interrupted(user))
                await eventually(lambda: ledger.writes >= target)  # noqa: B023
                if victim == "server":
                    node.process.kill()
                if victim == "postgres" or worse:
                    kill_postgres(node, with_children=worse)
            if victim == "server":
                await node.wait()
                await node.start()
            await eventually(lambda: is_ready(http))

            async with inspecting(node) as server:
                stored = {row[0] for row in await server.sql(STORED)}
                assert (ledger.present - stored, ledger.deleted & stored) == (set(), set())
                assert await server.sql(HALF_APPLIED) == []
                assert await breaches(server) == {}

        async with inspecting(node) as server:
            [(documents,)] = await server.sql("SELECT count(*) FROM documents")
            await eventually(lambda: len(server.stored_files()) == documents)
        await api.aclose()
    assert [line for line in node.log() if "exception" in line] == []
    print(f"{rounds} kills of {victim}: {ledger.writes} acknowledged writes, none lost")
