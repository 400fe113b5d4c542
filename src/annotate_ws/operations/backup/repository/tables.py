"""Copying whole tables out and in."""

from collections.abc import Iterable
from typing import IO

from sqlalchemy import MetaData
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlmodel import SQLModel

import annotate_ws.storage.db.tables  # noqa: F401 - fills the metadata
from annotate_ws.core.files.repository import REMOVAL_LOCK
from annotate_ws.operations.backup.repository.catalogue import IdSequence
from annotate_ws.operations.backup.schemas import Totals
from annotate_ws.storage.db.driver import Driver
from annotate_ws.storage.db.migrate import MIGRATION_LOCK


def modelled_columns() -> dict[str, set[str]]:
    """Return the current table models' names, each with its columns apart from generated ones."""
    return {
        table.name: {column.name for column in table.columns if column.computed is None}
        for table in SQLModel.metadata.tables.values()
    }


async def override_server_settings(driver: Driver) -> None:
    """Override, for this transaction, the server's defaults that could break or alter a copy.

    With `row_security` off, a query fails where a policy would hide rows from it.
    """
    await driver.execute("""
        SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0;
        SET LOCAL lock_timeout = 0; SET LOCAL row_security = off; SET LOCAL datestyle = 'ISO';
        SET LOCAL intervalstyle = 'postgres'; SET LOCAL extra_float_digits = 3;
        SELECT set_config('transaction_timeout', '0', true)
        WHERE current_setting('transaction_timeout', true) IS NOT NULL  -- From PostgreSQL 17.
    """)


async def block_migration_and_file_removal(driver: Driver) -> None:
    await driver.execute("SELECT pg_advisory_xact_lock_shared($1)", MIGRATION_LOCK)
    await driver.execute("SELECT pg_advisory_xact_lock($1)", REMOVAL_LOCK)


async def count_rows(driver: Driver, table: str) -> int:
    return int(await driver.fetchval(f"SELECT count(*) FROM {_quoted(table)}"))


async def totals(driver: Driver) -> Totals:
    return Totals(await count_rows(driver, "workspaces"), await count_rows(driver, "documents"))


async def parents_first(connection: AsyncConnection, tables: Iterable[str]) -> list[str]:
    """Order the tables so that each comes after those that its foreign keys refer to."""
    metadata = MetaData()
    await connection.run_sync(metadata.reflect, only=list(tables))
    return [table.name for table in metadata.sorted_tables]


async def copy_out(driver: Driver, table: str, columns: list[str], target: IO[bytes]) -> None:
    # A query, because a partitioned table cannot be copied by name.
    select = f"SELECT {', '.join(map(_quoted, columns))} FROM {_quoted(table)}"
    await driver.copy_from_query(select, output=target)  # type: ignore[arg-type]


async def copy_in(driver: Driver, table: str, columns: list[str], source: IO[bytes]) -> None:
    await driver.copy_to_table(table, columns=columns, source=source)  # type: ignore[arg-type]
    # The next table's foreign keys are checked against this one, and need a good plan.
    await driver.execute(f"ANALYZE {_quoted(table)}")


async def last_value(driver: Driver, sequence: IdSequence) -> int | None:
    select = "SELECT pg_sequence_last_value($1::text::regclass)"
    value: int | None = await driver.fetchval(select, sequence.sql_name)
    return value


async def advance_sequence(
    driver: Driver, sequence: IdSequence, saved: int | None, gap: int
) -> None:
    """Set a sequence to `gap` above its saved value or its column's highest id, if that is higher.

    The column is checked because the first release could leave a sequence out of a backup.
    """
    highest = f"SELECT max({_quoted(sequence.column)}) FROM {_quoted(sequence.table)}"
    advance = f"""
        SELECT setval(seqrelid, greatest(seqstart, $2, ({highest})) + $3)
        FROM pg_sequence WHERE seqrelid = $1::text::regclass
    """
    await driver.execute(advance, sequence.sql_name, saved, gap)


async def advance_counters(driver: Driver, table: str, counters: list[str], gap: int) -> None:
    changes = ", ".join(f"{name} = {name} + $1" for name in map(_quoted, counters))
    await driver.execute(f"UPDATE {_quoted(table)} SET {changes}", gap)


async def outdate_webhooks(driver: Driver) -> None:
    """Make every webhook send `webhook.cursor_outdated` next.

    The restore has rewound their cursors, but their receivers may have had events that are now
    lost.
    """
    await driver.execute(
        """UPDATE webhooks SET outdated_at = now(), idle_revision = NULL, lease = NULL,
                               leased_until = least(leased_until, now())"""
    )


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
