"""A primary with a real streaming standby, and URLs that name two hosts."""

import asyncio
import socket
import subprocess
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

from annotate_ws.kit.errors import StartupError
from annotate_ws.storage.db import embedded, migrate
from annotate_ws.storage.db.embedded.binaries import environment
from annotate_ws.storage.db.embedded.layout import Layout
from tests.resilience.relay import address_of, relaying
from tests.support.postgres import Postgres
from tests.support.typed import refusal, workspace_of
from tests.support.waiting import eventually


def start_standby(stack: ExitStack, primary_url: str, data_dir) -> str:
    layout = Layout(data_dir)
    layout.root.mkdir(mode=0o700, parents=True)
    layout.password.write_text(urlsplit(primary_url).password)
    options = ("--write-recovery-conf", "--checkpoint=fast", "--no-sync", "--no-manifest")
    subprocess.run(
        [embedded.binary("pg_basebackup"), *options, "-d", primary_url, "-D", layout.cluster],
        env=environment(),
        check=True,
    )
    return stack.enter_context(embedded.running(data_dir))


@pytest.fixture(scope="module")
async def pair(tmp_path_factory):
    with ExitStack() as stack:
        primary = stack.enter_context(embedded.running(tmp_path_factory.mktemp("primary")))
        await migrate.upgrade(primary)
        standby = start_standby(stack, primary, tmp_path_factory.mktemp("standby"))
        # So that what the tests have written can be read from the standby at once.
        await Postgres(primary).execute(
            "ALTER SYSTEM SET synchronous_standby_names = '*'",
            "ALTER SYSTEM SET synchronous_commit = remote_apply",
            "SELECT pg_reload_conf()",
        )
        yield primary, standby


def with_first_host(url: str, port: int) -> str:
    return url.replace("@127.0.0.1:", f"@127.0.0.1:{port},127.0.0.1:")


async def is_ready(server) -> bool:
    return (await server.http.get("/readyz")).is_success


@pytest.mark.parametrize("noticed_by", ["a write", "readyz", "the watchdog"])
async def test_connections_left_on_a_standby_are_dropped(pair, make_server, noticed_by):
    primary, standby = pair
    async with relaying(primary) as address:
        server = await make_server(database_url=address.url, database_connect_timeout_seconds=30)
        database = server.app.state.runtime.database
        owner = await server.user()
        folders = workspace_of(owner, await owner.legacy.create_workspace()) / "folders"

        # The old primary comes back as a standby, before the address has moved on.
        address._upstream = address_of(standby)
        address.cut_all()
        await eventually(lambda: not database._pool.open_drivers())
        assert refusal(await server.http.get("/readyz")) == (503, "unavailable")
        assert refusal(await folders.post(name="Lost")) == (503, "unavailable")
        await asyncio.gather(*(folders.read() for _ in range(4)))

        address._upstream = address_of(primary)
        if noticed_by == "a write":
            await folders.post(name="Perhaps")
        elif noticed_by == "readyz":
            assert await is_ready(server) or await is_ready(server)
        else:
            await eventually(
                lambda: not any(d.is_read_only() for d in database._pool.open_drivers())
            )
        await asyncio.gather(*(folders.create(name="Kept") for _ in range(4)))
        assert len(await folders.ids(name="Kept")) == 4


async def test_of_two_hosts_the_one_that_takes_writes_is_chosen(pair, make_server):
    async with relaying(pair[0]) as primary, relaying(pair[1]) as standby:
        url = with_first_host(primary.url, urlsplit(standby.url).port)
        async with migrate.schema_transaction(url) as connection:
            assert (await connection.exec_driver_sql("SHOW in_hot_standby")).scalar() == "off"
        assert await is_ready(await make_server(database_url=url))


async def test_a_silent_host_is_passed_over_or_named(postgres):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        port = silent.getsockname()[1]
        with pytest.raises(StartupError, match=f"127.0.0.1 port {port}: timed out"):
            await migrate.upgrade(f"postgresql://me@127.0.0.1:{port}/db?connect_timeout=1")
        async with postgres.database() as url, relaying(url) as relay:
            url = with_first_host(relay.url, port) + "&connect_timeout=2"
            async with migrate.schema_transaction(url) as connection:
                assert (await connection.exec_driver_sql("SELECT 1")).scalar() == 1


async def test_the_pool_leaves_a_host_that_goes_silent(postgres, template_url, make_server):
    async with (
        postgres.database(template_url) as url,
        relaying(url) as first,
        relaying(url) as second,
    ):
        both = with_first_host(second.url, urlsplit(first.url).port)
        server = await make_server(database_url=both, database_connect_timeout_seconds=1)
        await eventually(lambda: is_ready(server))
        first.flowing.clear()
        await eventually(lambda: is_ready(server))
        drivers = server.app.state.runtime.database._pool.open_drivers
        await eventually(lambda: {d.host.port for d in drivers()} == {urlsplit(second.url).port})
