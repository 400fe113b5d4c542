"""Whole tables in and out. They are found in the catalogue, so any migration's schema will do."""

from collections.abc import AsyncIterator
from datetime import UTC, datetime
from typing import IO

from sqlalchemy import MetaData
from sqlalchemy.ext.asyncio import AsyncConnection

from annotate_ws.core.files.repository import REMOVAL_LOCK
from annotate_ws.operations.backup.schemas import Manifest, Totals
from annotate_ws.storage.db.driver import Driver
from annotate_ws.storage.db.migrate import MIGRATION_LOCK

# The first is in the manifest. The second names files that a backup leaves behind.
_LEFT_OUT = ["alembic_version", "file_removals"]

_COLUMNS = """
    SELECT table_name::text, array_agg(column_name::text ORDER BY ordinal_position)
    FROM information_schema.columns JOIN information_schema.tables USING (table_schema, table_name)
    WHERE table_schema = current_schema() AND table_type = 'BASE TABLE' AND table_name <> ALL($1)
    GROUP BY table_name ORDER BY table_name
"""
_SEQUENCES = """
    SELECT sequencename::text, last_value FROM pg_sequences
    WHERE schemaname = current_schema() AND last_value IS NOT NULL
"""


async def settle(driver: Driver) -> None:
    """Set aside, for this transaction, any default of the server's that would spoil a copy."""
    await driver.execute("""
        SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0;
        SET LOCAL lock_timeout = 0; SET LOCAL datestyle = 'ISO'
    """)


async def hold_off_migration_and_file_removal(driver: Driver) -> None:
    await driver.execute("SELECT pg_advisory_xact_lock_shared($1)", MIGRATION_LOCK)
    await driver.execute("SELECT pg_advisory_xact_lock($1)", REMOVAL_LOCK)


async def has_schema(driver: Driver) -> bool:
    return bool(await driver.fetchval("SELECT to_regclass('alembic_version') IS NOT NULL"))


async def describe(driver: Driver) -> Manifest:
    return Manifest(
        format=1,
        created_at=datetime.now(UTC),
        migration=await driver.fetchval("SELECT version_num FROM alembic_version"),
        columns_by_table={row[0]: row[1] for row in await driver.fetch(_COLUMNS, _LEFT_OUT)},
        sequences={row[0]: row[1] for row in await driver.fetch(_SEQUENCES)},
    )


async def totals(driver: Driver) -> Totals:
    count = "SELECT (SELECT count(*) FROM workspaces), (SELECT count(*) FROM documents)"
    return Totals(*(await driver.fetch(count))[0])


async def stored_files(driver: Driver) -> AsyncIterator[tuple[str, str, str]]:
    """Each document's id, file key and SHA-256, a batch at a time."""
    select = "SELECT id, file_key, sha256 FROM documents WHERE id > $1 ORDER BY id LIMIT 10000"
    after = ""
    while rows := await driver.fetch(select, after):
        for after, key, sha256 in rows:
            yield after, key, sha256


async def tables_parents_first(connection: AsyncConnection) -> list[str]:
    metadata = MetaData()
    await connection.run_sync(metadata.reflect)
    return [table.name for table in metadata.sorted_tables]


async def copy_out(driver: Driver, table: str, columns: list[str], target: IO[bytes]) -> None:
    await driver.copy_from_table(table, columns=columns, output=target)  # type: ignore[arg-type]


async def copy_in(driver: Driver, table: str, columns: list[str], source: IO[bytes]) -> None:
    await driver.copy_to_table(table, columns=columns, source=source)  # type: ignore[arg-type]
    # The next table's foreign keys are checked against this one, and need a good plan.
    await driver.execute(f'ANALYZE "{table}"')


async def set_sequence(driver: Driver, name: str, value: int) -> None:
    await driver.execute("SELECT setval(to_regclass(quote_ident($1)), $2)", name, value)
