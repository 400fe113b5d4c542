"""Rows that keep the ids they came with, written in bulk."""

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
    """The rows have the same keys, and those are columns."""
    waiting = iter(rows)
    while some := list(islice(waiting, _ROWS_AT_ONCE)):
        columns = ", ".join(f'"{name}"' for name in some[0])
        select = f"SELECT {columns} FROM jsonb_populate_recordset(NULL::{table}, $1)"
        if len(some) >= _MANY_ROWS:
            # A foreign key's check that was planned for a tiny table reads the whole workspace.
            await db.run("DISCARD PLANS")
        try:
            await db.run(f"INSERT INTO {table} ({columns}) {select}", some)
        except asyncpg.UniqueViolationError as error:
            raise Conflict(f"one of its {table} is here already: {error.detail}") from None
        except (asyncpg.DataError, asyncpg.ProgramLimitExceededError) as error:
            raise ImportFailure(f"the database refuses one of its {table}: {error}") from None


async def reserve_workspace_ids(db: Connection, highest: int) -> None:
    """From this commit on, a new workspace gets a higher id."""
    is_behind = f"""
        SELECT coalesce(pg_sequence_last_value(seqrelid), seqstart - 1) < $1
        FROM pg_sequence WHERE seqrelid = {_WORKSPACE_IDS}::regclass
    """
    if await db.value(is_behind, highest):
        # No id is given out between the second look and the move, which so cannot go backwards.
        await db.run("LOCK TABLE workspaces IN SHARE ROW EXCLUSIVE MODE")
        if await db.value(is_behind, highest):
            await db.run(f"SELECT setval({_WORKSPACE_IDS}, $1)", highest)


async def new_workspace_id(db: Connection) -> int:
    return int(await db.value(f"SELECT nextval({_WORKSPACE_IDS})"))


async def unused_account_id(db: Connection) -> int:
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
    """The workspace that holds each of these folders and documents, if any does."""
    select = """
        SELECT id, workspace_id FROM folders WHERE id = ANY($1)
        UNION ALL SELECT id, workspace_id FROM documents WHERE id = ANY($1)
    """
    return {row[0]: row[1] for row in await db.tuples(select, content_ids)}


async def unshared_notes(db: Connection, workspace_id: int) -> list[NoteRow]:
    """Those of the documents that have any note which is not for everyone."""
    select = """
        SELECT * FROM notes WHERE workspace_id = $1 AND document_id IN (
            SELECT document_id FROM notes WHERE workspace_id = $1 AND visibility <> 'shared')
    """
    return await db.rows(NoteRow, select, workspace_id)


async def renew_grace(db: Connection, file_keys: list[str], seconds: int) -> None:
    """A file that has been removed stays off the list, so that it cannot be kept."""
    update = """
        UPDATE file_removals SET due_at = now() + $2 * interval '1 second' WHERE file_key = ANY($1)
    """
    await db.run(update, file_keys, seconds)
