"""Opening one asyncpg connection (a "driver"), directly or through a pooler."""

import asyncio
import socket
from typing import Any

import asyncpg
import orjson

from annotate_ws.kit.errors import StartupError
from annotate_ws.storage.db.hosts import Driver as Driver
from annotate_ws.storage.db.hosts import HostDriver, connect_to_best_host
from annotate_ws.storage.db.target import Target, target_of

_COMMAND_CONNECT_SECONDS = 10
_CACHED_STATEMENTS = 500
_KEEPALIVES = {"TCP_KEEPIDLE": 4, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}
# In milliseconds. Not for commands: a restore may send faster than the server reads for longer than
# this.
_SEND_TIMEOUT = {"TCP_USER_TIMEOUT": 10_000}


async def connect(
    url: str, seconds: float, *, prepared: bool, setup: str | None = None
) -> HostDriver:
    """Open a connection for the pool, and run the SQL in `setup` on it."""
    target = target_of(url)
    driver = await connect_to_best_host(target, seconds, _CACHED_STATEMENTS if prepared else 0)
    _keep_alive(driver, target, _KEEPALIVES | _SEND_TIMEOUT)
    try:
        await driver.set_type_codec(
            "jsonb", schema="pg_catalog", format="binary", encoder=_to_jsonb, decoder=_from_jsonb
        )
        if setup:
            async with asyncio.timeout(seconds):
                await driver.execute(setup)
    except BaseException:
        driver.terminate()
        raise
    return driver


async def is_pooled(url: str, seconds: float) -> bool:
    """Whether the URL leads to a pooler, which reports a process id that is not the backend's."""
    if target_of(url).pooled:
        return True
    driver = await connect(url, seconds, prepared=False)
    try:
        async with asyncio.timeout(seconds), driver.transaction():
            return bool(await driver.fetchval("SELECT pg_backend_pid()") != driver.get_server_pid())
    finally:
        driver.terminate()


async def connect_for_command(url: str) -> Driver:
    """Open a connection outside the pool. A failure raises a message for the operator."""
    target = target_of(url)
    try:
        driver = await connect_to_best_host(target, _COMMAND_CONNECT_SECONDS)
    except (OSError, asyncpg.PostgresError, asyncpg.InterfaceError) as error:
        raise StartupError(f"cannot connect to the database: {error}") from error
    _keep_alive(driver, target, _KEEPALIVES)
    if driver.get_settings().server_encoding != "UTF8":
        await driver.close()
        raise StartupError("the database must be created with ENCODING 'UTF8'")
    return driver


def _keep_alive(driver: Driver, target: Target, defaults: dict[str, int]) -> None:
    """Set TCP keepalives, to detect one dead connection while the server accepts new ones."""
    # asyncpg has no public way to its socket, which is why its version has an upper bound.
    sock = driver._transport.get_extra_info("socket")  # type: ignore[attr-defined]  # noqa: SLF001
    if sock.family != socket.AF_UNIX:
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, int(target.keepalives))
        for name, value in (defaults | target.tcp_options).items():
            if value and hasattr(socket, name):  # Zero asks for the system's default.
                sock.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


def _to_jsonb(value: Any) -> bytes:
    return b"\x01" + orjson.dumps(value)  # The first byte is the version of the wire format.


def _from_jsonb(data: bytes) -> Any:
    return orjson.loads(data[1:])
