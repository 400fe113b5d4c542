"""`kill -9` of the server and of its PostgreSQL, with durable commits, in the middle of writes."""

import asyncio
import itertools
import os
import random
import signal
import subprocess
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import replace

import httpx
import pytest

from annotate_ws.storage.db import embedded
from annotate_ws.storage.db.embedded.layout import Layout
from tests.resilience.invariants import HELD, breaches
from tests.resilience.ledger import Ledger
from tests.resilience.writers import HALF_APPLIED, KINDS, WRITERS
from tests.support.process import ServerProcess
from tests.support.server import Server
from tests.support.waiting import eventually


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
                for writer in WRITERS:
                    writers.create_task(ledger.until_interrupted(writer, user))
                await eventually(lambda: ledger.writes >= target and ledger.kinds.keys() >= KINDS)  # noqa: B023
                if victim == "server":
                    node.process.kill()
                if victim == "postgres" or worse:
                    kill_postgres(node, with_children=worse)
            if victim == "server":
                await node.wait()
                await node.start()
            await eventually(lambda: is_ready(http))

            async with inspecting(node) as server:
                await ledger.audit(server)
                assert await server.sql(HALF_APPLIED) == []
                assert await breaches(server) == {}

        async with inspecting(node) as server:
            held = await server.sql(HELD)
            await eventually(lambda: len(server.stored_files()) == len(held))
        await api.aclose()
    assert [line for line in node.log() if "exception" in line] == []
    print(f"{rounds} kills of {victim}: {ledger.writes} acknowledged writes, none lost")
    print(dict(ledger.kinds))
