"""Requests that are cut short by their client, or overtaken by a shutdown."""

import asyncio
import contextlib
import pathlib
from urllib.parse import urlencode

import asyncpg
import pytest

from annotate_ws.kit.limits import MIB
from tests.support.process import ServerProcess
from tests.support.typed import workspace_of
from tests.support.waiting import eventually


def spooled(server) -> int:
    """How many nameless files of the data folder are open in this process, which serves."""
    targets = []
    for link in pathlib.Path("/proc/self/fd").iterdir():
        with contextlib.suppress(OSError):
            targets.append(str(link.readlink()))
    return sum(target.startswith(str(server.settings.data_dir)) for target in targets)


@pytest.mark.skipif(not pathlib.Path("/proc/self/fd").is_dir(), reason="needs /proc")
@pytest.mark.parametrize("api", ["typed", "legacy"])
async def test_an_aborted_upload_leaves_no_document_and_no_file(server, owner, ws, api):
    credentials = urlencode(owner.legacy.credentials("uploadDocument.php"))
    path, field = {
        "typed": (f"/api/v1/workspaces/{ws}/documents", "file"),
        "legacy": (f"/php/uploadDocument.php?ws={ws}&{credentials}", "Filedata"),
    }[api]
    async with server.unchanged():
        _, writer = await asyncio.open_connection("127.0.0.1", server.port)
        writer.write(
            f"POST {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {owner.token}\r\n"
            f"Content-Type: multipart/form-data; boundary=edge\r\nContent-Length: {9 * MIB}\r\n\r\n"
            f'--edge\r\nContent-Disposition: form-data; name="{field}"; filename="a.pdf"\r\n'
            "\r\n".encode()
            + b"x" * 3 * MIB
        )
        await writer.drain()
        await eventually(lambda: spooled(server))
        writer.transport.abort()
        await eventually(lambda: not spooled(server))


@pytest.mark.parametrize("workers", [1, 2])
async def test_sigterm_lets_the_requests_in_flight_finish(postgres, tmp_path, workers):
    async def refuses_connections() -> bool:
        try:
            (await asyncio.open_connection("127.0.0.1", node.port))[1].close()
        except ConnectionError:
            return True
        return False

    blocked = """
        SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'
        HAVING count(*) = 2
    """
    async with (
        postgres.database() as url,
        ServerProcess(tmp_path, database_url=url, workers=workers) as node,
        node.clients() as server,
    ):
        owner = await server.user()
        # Two, since only one writer of each waits where the test can see it.
        ws, other = [await owner.legacy.create_workspace() for _ in range(2)]
        blocker = await asyncpg.connect(url)
        await blocker.execute("BEGIN; SELECT FROM workspaces FOR UPDATE")
        in_flight = asyncio.gather(
            owner.legacy.upload(other), (workspace_of(owner, ws) / "folders").create(name="Late")
        )
        await eventually(lambda: server.sql(blocked))
        node.process.terminate()
        await eventually(refuses_connections)
        await blocker.close()
        await in_flight
        assert await node.wait() == 0
        assert len(await server.sql("SELECT FROM folders, documents")) == 1
