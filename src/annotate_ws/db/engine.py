"""The connection pool, transactions, and the telling of an outage from a bug."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import TYPE_CHECKING, Any, Self

import asyncpg
import orjson

from annotate_ws.config import Settings
from annotate_ws.db.connection import Connection
from annotate_ws.errors import Conflict, StartupError, Unavailable

if TYPE_CHECKING:
    Driver = asyncpg.Connection[asyncpg.Record]

# Named in full, because the write path is wrong under any other default a server may have.
WRITE = "BEGIN ISOLATION LEVEL READ COMMITTED"
SNAPSHOT = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"

OUTAGES = (
    OSError,
    asyncpg.InterfaceError,
    asyncpg.InternalClientError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.InsufficientResourcesError,
    asyncpg.ReadOnlySQLTransactionError,
)


class Database:
    def __init__(self, pool: "asyncpg.Pool[asyncpg.Record]") -> None:
        self._pool = pool

    @classmethod
    @asynccontextmanager
    async def open(cls, settings: Settings) -> AsyncIterator[Self]:
        if settings.database_url is None:
            raise StartupError("ANNOTATE_DATABASE_URL is not set; `annotate-ws serve` needs none")
        async with asyncpg.create_pool(
            settings.database_url.get_secret_value(),
            min_size=0,
            max_size=settings.database_pool_size,
            timeout=settings.database_connect_timeout_seconds,
            init=_use_orjson,
            reset=_keep_session,
        ) as pool:
            yield cls(pool)

    @asynccontextmanager
    async def connection(self) -> AsyncIterator[Connection]:
        """A connection on which each statement commits by itself."""
        try:
            driver = await self._pool.acquire()
        except (*OUTAGES, asyncpg.PostgresError) as error:
            raise _unavailable() from error
        try:
            yield Connection(driver)
        except asyncpg.ForeignKeyViolationError as error:
            # Workspaces are locked, but an account, key or token can go while it is in use.
            raise Conflict("something that the call refers to was just deleted") from error
        except OUTAGES as error:
            if isinstance(error, ValueError):  # An argument that the driver cannot encode.
                raise
            raise _unavailable() from error
        finally:
            with suppress(*OUTAGES):
                await self._pool.release(driver)

    @asynccontextmanager
    async def transaction(self, begin: str = WRITE) -> AsyncIterator[Connection]:
        async with self.connection() as db:
            await db.run(begin)
            try:
                yield db
            except Exception:
                with suppress(*OUTAGES):
                    await db.run("ROLLBACK")
                raise
            # After a failed statement PostgreSQL answers COMMIT with a rollback, not an error.
            if await db.run("COMMIT") != "COMMIT":
                raise RuntimeError("the transaction was rolled back")

    async def ping(self) -> None:
        async with self.connection() as db:
            await db.run("SELECT 1")


def _unavailable() -> Unavailable:
    return Unavailable("the database is unavailable")


async def _use_orjson(driver: "Driver") -> None:
    await driver.set_type_codec(
        "jsonb", schema="pg_catalog", format="binary", encoder=_to_jsonb, decoder=_from_jsonb
    )


def _to_jsonb(value: Any) -> bytes:
    return b"\x01" + orjson.dumps(value)  # The first byte is the version of the wire format.


def _from_jsonb(data: bytes) -> Any:
    return orjson.loads(data[1:])


async def _keep_session(driver: "Driver") -> None:
    """Nothing here sets session state, so a connection goes back without a round trip."""
