"""Bringing a database to the current schema."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import asyncpg
from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection, NullPool
from sqlalchemy.ext.asyncio import AsyncConnection, create_async_engine

from annotate_ws.errors import StartupError

_MIGRATION_LOCK = int.from_bytes(b"annotate")
_CONNECT_TIMEOUT_SECONDS = 10


def alembic_config(connection: Connection | None = None) -> Config:
    in_wheel = Path(__file__).parent / "alembic"
    scripts = in_wheel if in_wheel.is_dir() else Path(__file__).parents[3] / "alembic"
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    return config


@asynccontextmanager
async def schema_transaction(url: str) -> AsyncIterator[AsyncConnection]:
    """One transaction in which no other node migrates."""
    engine = create_async_engine(
        "postgresql+asyncpg://", async_creator=lambda: _connect(url), poolclass=NullPool
    )
    try:
        async with engine.begin() as connection:
            await connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            await connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
            yield connection
    finally:
        await engine.dispose()


async def upgrade(url: str, revision: str = "head") -> None:
    async with schema_transaction(url) as connection:
        try:
            await connection.run_sync(lambda sync: command.upgrade(alembic_config(sync), revision))
        except CommandError as error:
            raise StartupError(f"the database may be from a newer release: {error}") from error


async def _connect(url: str) -> "asyncpg.Connection[asyncpg.Record]":
    try:
        driver = await asyncpg.connect(
            url, timeout=_CONNECT_TIMEOUT_SECONDS, statement_cache_size=0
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
