"""The service behind PgBouncer in transaction mode, with fewer connections than it asks for."""

import asyncio
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import unquote, urlsplit

import asyncpg
import pytest

from annotate_ws.operations.backup import service as backup
from annotate_ws.storage.db import migrate
from tests.resilience.invariants import breaches
from tests.resilience.relay import relaying, through
from tests.support.typed import one_of_everything, workspace_of
from tests.support.waiting import eventually

PGBOUNCER = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")

pytestmark = pytest.mark.skipif(
    not (PGBOUNCER or os.environ.get("CI")), reason="pgbouncer is not installed"
)


async def answers(url: str) -> bool:
    try:
        await (await asyncpg.connect(url)).close()
    except OSError:
        return False
    return True


@pytest.fixture
async def relay(postgres):
    """PgBouncer will not run as root, and no other user can reach the embedded server's socket."""
    async with postgres.database() as url, relaying(url) as relay:
        yield relay


@pytest.fixture
async def pooled_url(relay):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    to = urlsplit(relay.url)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "users").write_text(f'"{to.username}" "{unquote(to.password or "")}"\n')
        (folder / "ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={to.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            f"auth_type = plain\nauth_file = {folder}/users\n"
            "pool_mode = transaction\ndefault_pool_size = 3\nserver_round_robin = 1\n"
        )
        user = "nobody" if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)
        with subprocess.Popen([PGBOUNCER, "-q", folder / "ini"], user=user) as pooler:  # noqa: ASYNC220
            try:
                await eventually(lambda: answers(through(relay.url, port)))
                yield through(relay.url, port)
            finally:
                pooler.kill()


async def test_everything_works_through_a_transaction_pooler(pooled_url, make_server, tmp_path):
    await asyncio.gather(migrate.upgrade(pooled_url), migrate.upgrade(pooled_url))
    server = await make_server(database_url=pooled_url)

    async def work() -> None:
        owner = await server.user()
        ids = await one_of_everything(owner)
        workspace = workspace_of(owner, ids["workspace_id"])
        await owner.legacy.ok("apiDeleteFolder.php", f=ids["folder_id"])
        await (workspace / "documents" / ids["document_id"]).remove()
        assert len((await owner.legacy.details(ids["workspace_id"]))["users"]) == 2
        assert (await (workspace / "events").read())["items"][-1]["type"] == "document.deleted"

    await asyncio.gather(*(work() for _ in range(8)))
    await eventually(lambda: len(list(server.settings.mail_dir.glob("*.eml"))) == 8)
    assert await breaches(server) == {}
    saved = await backup.back_up(server.settings, pooled_url, tmp_path / "backup")
    assert saved.totals == (16, 0)


async def test_a_silent_database_behind_the_pooler_gives_503(relay, pooled_url, make_server):
    await migrate.upgrade(pooled_url)
    server = await make_server(database_url=pooled_url, database_connect_timeout_seconds=1)

    async def is_ready() -> bool:
        return (await server.http.get("/readyz")).is_success

    await eventually(is_ready)
    relay.flowing.clear()
    assert (await server.http.get("/readyz")).status_code == 503
    relay.flowing.set()
    await eventually(is_ready)
