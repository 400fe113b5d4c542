"""A database that is away, stuck, or fails to commit."""

import asyncio
import socket

import asyncpg
import pytest

from annotate_ws.storage.db import driver
from tests.resilience.relay import relaying
from tests.support.typed import refusal, workspace_of
from tests.support.waiting import eventually

CREATE = "apiCreateFolder.php"


@pytest.fixture
async def relay(postgres, template_url):
    async with postgres.database(template_url) as url, relaying(url) as relay:
        yield relay


@pytest.fixture
async def server(relay, make_server):
    return await make_server(
        database_url=relay.url, database_pool_size=4, database_connect_timeout_seconds=1
    )


async def is_ready(server) -> bool:
    return (await server.http.get("/readyz")).is_success


@pytest.mark.parametrize("how", ["refusing", "silent"])
async def test_calls_get_503_while_the_database_is_away_and_then_recover(
    relay, server, owner, ws, how
):
    folders = workspace_of(owner, ws) / "folders"
    await asyncio.gather(*(folders.read() for _ in range(4)))
    if how == "silent":
        relay.flowing.clear()
    else:
        relay.refusing = True
        relay.cut_all()

    # So many that, each waiting out a time limit in its turn, they would outlast the client.
    replies = await asyncio.gather(*(folders.post(name="Lost") for _ in range(300)))
    assert {(*refusal(reply), reply.headers["retry-after"]) for reply in replies} == {
        (503, "unavailable", "1")
    }
    reply = await owner.legacy.request("POST", CREATE, {"ws": ws, "n": "Lost"})
    assert (reply.status_code, reply.text) == (503, "ERR the database is unavailable")
    assert not await is_ready(server)
    assert (await server.http.get("/healthz")).is_success

    relay.refusing = False
    relay.flowing.set()
    await eventually(lambda: is_ready(server))
    assert [(await folders.create(name="Kept"))["id"]] == await folders.ids()


async def test_a_locked_workspace_holds_up_only_its_own_writers(server, owner):
    ws = (await owner.api.put("/me/private-workspace")).json()["id"]
    other = workspace_of(owner, await owner.legacy.create_workspace()) / "folders"
    folders = workspace_of(owner, ws) / "folders"
    blocker = await asyncpg.connect(server.database_url)
    await blocker.execute(f"BEGIN; SELECT FROM workspaces WHERE id = {int(ws)} FOR UPDATE")
    waiting = asyncio.gather(
        *(folders.create(name="Patient") for _ in range(6)),
        *(owner.legacy.create_folder(None) for _ in range(6)),
    )
    blocked = """
        SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'
        AND query_start < now() - interval '2.5 seconds'
    """
    # Long enough for the watchdog to look, and to leave a database that is only busy alone.
    await eventually(lambda: server.sql(blocked))
    await other.create(name="Free")
    assert await folders.ids() == []
    await blocker.close()
    assert len(await waiting) == len(await folders.ids()) == 12


@pytest.mark.parametrize(("side", "stored"), [("before", 0), ("after", 1)])
async def test_a_commit_that_is_not_confirmed_is_not_acknowledged(relay, owner, ws, side, stored):
    folders = workspace_of(owner, ws) / "folders"
    relay.cut_commit = side
    reply = await owner.legacy.request("POST", CREATE, {"ws": ws, "n": "Doomed"})
    assert (reply.status_code, reply.text[:3]) == (503, "ERR")
    assert len(await folders.ids()) == stored

    relay.cut_commit = side
    keyed = {"json": {"name": "Doomed again"}, "headers": {"Idempotency-Key": "once"}}
    assert refusal(await owner.api.post(folders.path, **keyed)) == (503, "unavailable")
    assert (await owner.api.post(folders.path, **keyed)).status_code == 201
    assert len(await folders.ids(name="again")) == 1


async def test_a_commit_that_fails_is_not_acknowledged(server, owner, ws):
    await server.sql(
        "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''no''; END'"
    )
    await server.sql(
        """CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON events
           INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION refuse()"""
    )
    async with server.unchanged():
        for script, options in [
            (CREATE, {}),
            ("uploadDocument.php", {"files": {"Filedata": ("a.pdf", b"a")}}),
        ]:
            reply = await owner.legacy.request("POST", script, {"ws": ws, "n": "New"}, **options)
            assert (reply.status_code, reply.text[:3]) == (500, "ERR")
        reply = await server.http.post(
            f"/api/v1/workspaces/{ws}/folders", json={"name": "New"}, headers=owner.api.headers
        )
        assert refusal(reply) == (500, "internal_error")


async def test_a_failover_by_way_of_a_read_only_server(relay, postgres, make_server):
    url = f"{relay.url}&target_session_attrs=read-write"
    server = await make_server(database_url=url, database_connect_timeout_seconds=1)
    [(name,)] = await server.sql("SELECT current_database()")
    watchdog = server.app.state.runtime.database._watchdog
    relay.flowing.clear()
    while not watchdog.database_is_unreachable:
        assert not await is_ready(server)
    await postgres.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
    relay.cut_all()
    relay.flowing.set()
    await eventually(lambda: not watchdog.database_is_unreachable)
    assert not await is_ready(server)
    await postgres.execute(f"ALTER DATABASE {name} RESET default_transaction_read_only")
    assert await is_ready(server)


async def test_tcp_connections_are_kept_alive(relay):
    connection = await driver.connect(relay.url, 60, prepared=True)
    link = connection._transport.get_extra_info("socket")
    assert link.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
    await connection.close()
