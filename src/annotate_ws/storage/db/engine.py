"""Handing out connections and transactions, and reporting database outages as `Unavailable`."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Self

import asyncpg
import structlog

from annotate_ws.config import Settings
from annotate_ws.kit.errors import Conflict, StartupError, Unavailable
from annotate_ws.kit.stopping import stop
from annotate_ws.storage.db import driver as drivers
from annotate_ws.storage.db.batch_loader import BatchLoader
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.hosts import HostDriver
from annotate_ws.storage.db.pool import Pool
from annotate_ws.storage.db.watchdog import Watchdog

log = structlog.get_logger()

# Every query in the service has an index, and these settings make the planner use it. Otherwise it
# goes by statistics that may know nothing of a large workspace, and a table scan for each of that
# workspace's folders turns seconds into hours.
_PLAN_BY_INDEX = ("enable_seqscan = off", "plan_cache_mode = force_generic_plan", "jit = off")
_FOR_TRANSACTION = "".join(f"; SET LOCAL {setting}" for setting in _PLAN_BY_INDEX)
# The isolation level is always named, because the write path is wrong under any other default.
_FOR_SESSION = "; ".join(
    f"SET {setting}"
    for setting in (*_PLAN_BY_INDEX, "default_transaction_isolation = 'read committed'")
)
WRITE = "BEGIN ISOLATION LEVEL READ COMMITTED"
READ_ONLY = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"

_ROW_IF_WRITABLE = "SELECT WHERE current_setting('transaction_read_only') = 'off'"
_DATABASE_IS_READ_ONLY = "the database is read-only"

# Errors that mean that the database cannot serve the call now, as opposed to a bug.
OUTAGES = (
    OSError,
    asyncpg.InterfaceError,
    asyncpg.InternalClientError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.InsufficientResourcesError,
    asyncpg.ReadOnlySQLTransactionError,
    asyncpg.IdleInTransactionSessionTimeoutError,
    asyncpg.LockNotAvailableError,
    # At our isolation levels, only a standby that must catch up raises this.
    asyncpg.SerializationError,
)


class Database:
    def __init__(self, url: str, settings: Settings) -> None:
        self.batch_loader = BatchLoader(self.connection)
        self._url = url
        self._connect_seconds = settings.database_connect_timeout_seconds
        self._prepared = settings.database_prepared_statements
        # None until the first connection detects it. An operator who turns off prepared statements
        # may know of a pooler that cannot be detected, so assume one.
        self._is_pooled = True if self._prepared is False else None
        self._watchdog = Watchdog(url, self._connect_seconds)
        self._last_failure = ""
        self._pool = Pool(settings.database_pool_size, self._connect)

    @classmethod
    @asynccontextmanager
    async def open(cls, settings: Settings) -> AsyncIterator[Self]:
        if settings.database_url is None:
            raise StartupError("ANNOTATE_DATABASE_URL is not set; `annotate-ws serve` needs none")
        database = cls(settings.database_url.get_secret_value(), settings)
        watching = asyncio.create_task(database._watchdog.run(database._pool.open_drivers))
        try:
            yield database
        finally:
            # A graceful close would wait for a server that may be gone.
            for driver in database._pool.open_drivers():
                driver.terminate()
            await stop([watching])

    @property
    def has_sessions(self) -> bool:
        """Whether settings outlast a transaction. False behind a pooler, or if not yet known."""
        return self._is_pooled is False

    @asynccontextmanager
    async def connection(self) -> AsyncIterator[Connection]:
        """A connection on which each statement commits by itself."""
        self._watchdog.began()
        driver, answered = None, True
        try:
            driver = await self._pool.acquire()
            yield Connection(driver)
        except asyncpg.ForeignKeyViolationError as error:
            # Workspaces are locked, but an account, key or token can be deleted while in use.
            raise Conflict("something that the call refers to was just deleted") from error
        except asyncpg.ReadOnlySQLTransactionError as error:
            # After a failover the other pooled connections lead to the same standby, while new ones
            # may reach the primary.
            self._pool.renew()
            raise Unavailable(_DATABASE_IS_READ_ONLY) from error
        except OUTAGES as error:
            if isinstance(error, ValueError):  # An argument that the driver cannot encode.
                raise
            answered = False
            raise Unavailable("the database is unavailable") from error
        except asyncio.CancelledError:
            if driver is not None:  # Its statement may still be running.
                driver.terminate()
            raise
        finally:
            self._watchdog.ended(answered=answered)
            if driver is not None:
                self._pool.release(driver)

    @asynccontextmanager
    async def transaction(self, begin: str = WRITE) -> AsyncIterator[Connection]:
        async with self.connection() as db:
            await db.run(begin if self.has_sessions else begin + _FOR_TRANSACTION)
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
        """Raise unless the database takes writes. A second try uses a new connection."""
        if not (await self._takes_writes() or await self._takes_writes()):
            raise Unavailable(_DATABASE_IS_READ_ONLY)

    async def _takes_writes(self) -> bool:
        async with self.connection() as db:
            if await db.run(_ROW_IF_WRITABLE) == "SELECT 1":
                return True
            self._pool.renew()
            return False

    async def _connect(self) -> HostDriver:
        if self._watchdog.database_is_unreachable:
            raise ConnectionError("the database does not answer")
        try:
            if self._is_pooled is None:
                self._is_pooled = await drivers.is_pooled(self._url, self._connect_seconds)
            driver = await drivers.connect(
                self._url,
                self._connect_seconds,
                prepared=self.has_sessions if self._prepared is None else self._prepared,
                setup=_FOR_SESSION if self.has_sessions else None,
            )
        except (OSError, asyncpg.PostgresError, StartupError) as error:
            if str(error) != self._last_failure:
                self._last_failure = str(error)
                log.warning("cannot connect to the database", cause=self._last_failure)
            raise ConnectionError(str(error) or "timed out") from error
        self._last_failure = ""
        return driver
