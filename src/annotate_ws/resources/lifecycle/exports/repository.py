from datetime import datetime
from typing import TypedDict

from annotate_ws.resources.identity.accounts.schemas import Account
from annotate_ws.resources.library.content.repository.items import SomeContent, Table
from annotate_ws.resources.lifecycle.exports.schemas import ExportedGroup
from annotate_ws.resources.spaces.mirrors.notices import MASTER_EVENT_PREFIX
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.content import NoteRow
from annotate_ws.storage.db.tables.content import served_columns

BATCH = 500

# The events whose actor is the account with address $1, created at $2. This leaves out a mirror's
# copies of its master's events, and those of an earlier account that had the same address.
_BY_ACCOUNT = f"""
    actor = $1 AND occurred_at >= $2 AND coalesce(source_id, workspace_id) = workspace_id
    AND NOT starts_with(coalesce(exact_type, ''), '{MASTER_EVENT_PREFIX}')
"""


class ExportedEventRow(TypedDict):
    revision: int
    type: str
    resource_id: str
    source_id: int | None
    api: str
    occurred_at: datetime


async def has_key(db: Connection, account_id: int) -> bool:
    return bool(await db.value("SELECT true FROM api_keys WHERE account_id = $1", account_id))


async def workspaces_acted_in(db: Connection, account: Account) -> list[int]:
    # This reads the table whole: an index for so rare a call would slow every write.
    select = f"SELECT DISTINCT workspace_id FROM events WHERE {_BY_ACCOUNT}"
    return await db.column(select, account.email, account.created_at)


async def workspaces_added_to(db: Connection, account_id: int) -> list[int]:
    """Returns the workspaces in which the account has content, a membership or a share."""
    select = """
        SELECT workspace_id FROM folders WHERE owner_id = $1
        UNION SELECT workspace_id FROM documents WHERE owner_id = $1
        UNION SELECT workspace_id FROM notes WHERE author_id = $1
        UNION SELECT workspace_id FROM members WHERE account_id = $1
        UNION SELECT workspace_id FROM shares WHERE account_id = $1
    """
    return await db.column(select, account_id)


async def groups(db: Connection, workspace_id: int, member_id: int) -> list[ExportedGroup]:
    select = """
        SELECT id, name FROM groups WHERE workspace_id = $1 AND id = ANY(ARRAY(
            SELECT group_id FROM group_members WHERE workspace_id = $1 AND member_id = $2))
        ORDER BY id
    """
    return await db.models(ExportedGroup, select, workspace_id, member_id)


async def owned(
    db: Connection,
    table: Table[SomeContent],
    workspace_id: int,
    account_id: int,
    last: SomeContent | None,
) -> list[SomeContent]:
    select = f"""
        SELECT {served_columns(table.name)} FROM {table.name}
        WHERE workspace_id = $1 AND owner_id = $2 AND id > $3 ORDER BY id LIMIT $4
    """
    return await db.rows(
        table.row_type, select, workspace_id, account_id, last["id"] if last else "", BATCH
    )


async def notes(
    db: Connection, workspace_id: int, account_id: int, last: NoteRow | None
) -> list[NoteRow]:
    select = f"""
        SELECT {served_columns("notes")} FROM notes
        WHERE workspace_id = $1 AND author_id = $2 AND (document_id, id) > ($3, $4)
        ORDER BY document_id, id LIMIT $5
    """
    after = (last["document_id"], last["id"]) if last else ("", 0)
    return await db.rows(NoteRow, select, workspace_id, account_id, *after, BATCH)


async def events(
    db: Connection, workspace_id: int, account: Account, last: ExportedEventRow | None
) -> list[ExportedEventRow]:
    select = f"""
        SELECT revision, coalesce(exact_type, type) AS type, resource_id, source_id, api,
               occurred_at
        FROM events WHERE {_BY_ACCOUNT} AND workspace_id = $3 AND revision > $4
        ORDER BY revision LIMIT $5
    """
    after = last["revision"] if last else 0
    return await db.rows(
        ExportedEventRow, select, account.email, account.created_at, workspace_id, after, BATCH
    )
