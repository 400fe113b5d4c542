"""Opening one connection, directly or through a pooler."""

import asyncio
import socket
from typing import TYPE_CHECKING, Any

import asyncpg
import orjson

from annotate_ws.kit.errors import StartupError

if TYPE_CHECKING:
    Driver = asyncpg.Connection[asyncpg.Record]
else:
    Driver = asyncpg.Connection

_COMMAND_CONNECT_SECONDS = 10
_CACHED_STATEMENTS = 500
_TCP_OPTIONS = {"TCP_KEEPIDLE": 4, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3, "TCP_USER_TIMEOUT": 10_000}


async def connect(url: str, seconds: float, *, prepared: bool) -> Driver:
    driver = await asyncpg.connect(
        url,
        timeout=seconds,
        statement_cache_size=_CACHED_STATEMENTS if prepared else 0,
        max_cached_statement_lifetime=0,
    )
    _keep_alive(driver)
    await driver.set_type_codec(
        "jsonb", schema="pg_catalog", format="binary", encoder=_to_jsonb, decoder=_from_jsonb
    )
    return driver


async def is_pooled(url: str, seconds: float) -> bool:
    """A pooler greets its clients with a process id of its own making."""
    driver = await connect(url, seconds, prepared=False)
    try:
        async with asyncio.timeout(seconds), driver.transaction():
            return bool(await driver.fetchval("SELECT pg_backend_pid()") != driver.get_server_pid())
    finally:
        driver.terminate()


async def connect_for_command(url: str) -> Driver:
    """A connection outside the pool, whose failure is worded for the operator."""
    try:
        driver = await asyncpg.connect(
            url, timeout=_COMMAND_CONNECT_SECONDS, statement_cache_size=0
        )
    except ValueError:
        # The driver's own message may quote part of the password.
        raise StartupError("ANNOTATE_DATABASE_URL is not a valid PostgreSQL URL") from None
    except (OSError, asyncpg.PostgresError) as error:
        cause = str(error) or "timed out"
        raise StartupError(f"cannot connect to the database: {cause}") from error
    if driver.get_settings().server_encoding != "UTF8":
        await driver.close()
        raise StartupError("the database must be created with ENCODING 'UTF8'")
    return driver


def _keep_alive(driver: Driver) -> None:
    """Have the system close a connection whose other end has gone, while new ones work."""
    link = driver._transport.get_extra_info("socket")  # type: ignore[attr-defined]
    if link.family != socket.AF_UNIX:
        link.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _TCP_OPTIONS.items():
            if hasattr(socket, name):
                link.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


def _to_jsonb(value: Any) -> bytes:
    return b"\x01" + orjson.dumps(value)  # The first byte is the version of the wire format.


def _from_jsonb(data: bytes) -> Any:
    return orjson.loads(data[1:])
