"""Bringing a database to the current schema."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import asyncpg
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory
from alembic.util import CommandError
from sqlalchemy import Connection, NullPool
from sqlalchemy.ext.asyncio import AsyncConnection, create_async_engine

from annotate_ws.kit.errors import StartupError
from annotate_ws.storage.db.driver import connect_for_command

MIGRATION_LOCK = int.from_bytes(b"annotate")


def alembic_config(connection: Connection | None = None) -> Config:
    in_wheel = Path(__file__).parent / "alembic"
    scripts = in_wheel if in_wheel.is_dir() else Path(__file__).parents[4] / "alembic"
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    return config


@asynccontextmanager
async def schema_transaction(url: str) -> AsyncIterator[AsyncConnection]:
    """One transaction in which no other node migrates."""
    engine = create_async_engine(
        "postgresql+asyncpg://", async_creator=lambda: connect_for_command(url), poolclass=NullPool
    )
    try:
        async with engine.begin() as connection:
            await connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            await connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({MIGRATION_LOCK})")
            yield connection
    finally:
        await engine.dispose()


async def upgrade(url: str, revision: str = "head") -> None:
    # An up-to-date database needs no lock, so that start-up does not wait for a running backup.
    if await _revision_of(url) != ScriptDirectory.from_config(alembic_config()).get_current_head():
        async with schema_transaction(url) as connection:
            await upgrade_within(connection, revision)


async def upgrade_within(connection: AsyncConnection, revision: str) -> None:
    try:
        await connection.run_sync(lambda sync: command.upgrade(alembic_config(sync), revision))
    except CommandError as error:
        raise StartupError(f"the data may be from a newer release: {error}") from error


async def _revision_of(url: str) -> object:
    driver = await connect_for_command(url)
    try:
        return await driver.fetchval("SELECT version_num FROM alembic_version")
    except asyncpg.UndefinedTableError:
        return None
    finally:
        driver.terminate()
