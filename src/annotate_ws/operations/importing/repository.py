"""An import's queries. Rows are inserted in bulk, with the ids that they have at the source."""

from collections.abc import Iterable
from itertools import islice

import asyncpg

from annotate_ws.kit.errors import Conflict
from annotate_ws.operations.importing.schemas import ImportFailure, Json
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.content import NoteRow
from annotate_ws.storage.db.rows.workspaces import WorkspaceRow

_ROWS_AT_ONCE = 2000
_MANY_ROWS = 200
_WORKSPACE_IDS = "pg_get_serial_sequence('workspaces', 'id')"


async def insert(db: Connection, table: str, rows: Iterable[Json]) -> None:
    """Insert rows in batches. All must have the same keys, which are column names."""
    waiting = iter(rows)
    while some := list(islice(waiting, _ROWS_AT_ONCE)):
        columns = ", ".join(f'"{name}"' for name in some[0])
        select = f"SELECT {columns} FROM jsonb_populate_recordset(NULL::{table}, $1)"
        if len(some) >= _MANY_ROWS:
            # A cached foreign key check that was planned for a tiny table would scan the whole
            # workspace for each row.
            await db.run("DISCARD PLANS")
        try:
            await db.run(f"INSERT INTO {table} ({columns}) {select}", some)
        except asyncpg.UniqueViolationError as error:
            raise Conflict(f"one of its {table} is here already: {error.detail}") from None
        except (asyncpg.DataError, asyncpg.ProgramLimitExceededError) as error:
            raise ImportFailure(f"the database refuses one of its {table}: {error}") from None


async def reserve_workspace_ids(db: Connection, highest: int) -> None:
    """Advance the id sequence so that, after the commit, new workspaces get ids above `highest`."""
    is_behind = f"""
        SELECT coalesce(pg_sequence_last_value(seqrelid), seqstart - 1) < $1
        FROM pg_sequence WHERE seqrelid = {_WORKSPACE_IDS}::regclass
    """
    if await db.value(is_behind, highest):
        # The lock stops ids being issued between the second check and `setval`, so the sequence
        # cannot move backwards.
        await db.run("LOCK TABLE workspaces IN SHARE ROW EXCLUSIVE MODE")
        if await db.value(is_behind, highest):
            await db.run(f"SELECT setval({_WORKSPACE_IDS}, $1)", highest)


async def new_workspace_id(db: Connection) -> int:
    return int(await db.value(f"SELECT nextval({_WORKSPACE_IDS})"))


async def unused_account_id(db: Connection) -> int:
    """Take an id that no account will ever have, to stand in for a deleted account."""
    return int(await db.value("SELECT nextval(pg_get_serial_sequence('accounts', 'id'))"))


async def workspace(db: Connection, workspace_id: int | None) -> WorkspaceRow | None:
    return await db.row(WorkspaceRow, "SELECT * FROM workspaces WHERE id = $1", workspace_id)


async def private_workspace(db: Connection, owner: str) -> WorkspaceRow | None:
    select = """
        SELECT * FROM workspaces
        WHERE private AND owner_id = (SELECT id FROM accounts WHERE email = $1)
    """
    return await db.row(WorkspaceRow, select, owner)


async def workspaces_holding(db: Connection, content_ids: list[str]) -> dict[str, int]:
    """Map each of these folder and document ids that exists to its workspace's id."""
    select = """
        SELECT id, workspace_id FROM folders WHERE id = ANY($1)
        UNION ALL SELECT id, workspace_id FROM documents WHERE id = ANY($1)
    """
    return {row[0]: row[1] for row in await db.tuples(select, content_ids)}


async def unshared_notes(db: Connection, workspace_id: int) -> list[NoteRow]:
    """Return all notes of each document that has a note whose visibility is not `shared`."""
    select = """
        SELECT * FROM notes WHERE workspace_id = $1 AND document_id IN (
            SELECT document_id FROM notes WHERE workspace_id = $1 AND visibility <> 'shared')
    """
    return await db.rows(NoteRow, select, workspace_id)


async def renew_grace(db: Connection, file_keys: list[str], seconds: int) -> None:
    """Postpone the removal of files that are stored but have no document yet.

    A file that was removed already is not listed again, so the attempt to keep it will fail.
    """
    update = """
        UPDATE file_removals SET due_at = now() + $2 * interval '1 second' WHERE file_key = ANY($1)
    """
    await db.run(update, file_keys, seconds)
