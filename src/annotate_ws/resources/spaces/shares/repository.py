from typing import Any

from annotate_ws.core.access.repository import grants
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.resources.spaces.shares.schemas import Share
from annotate_ws.storage.db.connection import Conditions, Connection, as_dict
from annotate_ws.storage.db.rows.shares import ShareRow

_LIVE = "workspace_id = {} AND (expires_at <= {}) IS NOT TRUE"


def _of(table: str, column: str, key: str = "item_id") -> str:
    return f"(SELECT {column} FROM {table} WHERE workspace_id = $1 AND id = {key})"


# A page of the live shares that an account holds on items outside the trash, with names. `$1` to
# `$4` are `grants.holder_arguments`, `$5` is the id to start after, and `$6` is the limit.
_HELD_IN_WORKSPACE = f"""
    SELECT mine.*, (SELECT name FROM workspaces WHERE id = $1) AS workspace_name,
           coalesce({_of("folders", "name")}, {_of("documents", "name")}) AS name,
           {_of("roles", "name", "role_id")} AS role_name
    FROM (SELECT * FROM ({grants.held_by("$1", "$2", "$3", "$4", "share.id > $5")}) mine
          WHERE coalesce({_of("folders", "trashed_with")},
                         {_of("documents", "trashed_with")}) IS NULL
          ORDER BY id LIMIT $6) mine
    ORDER BY id
"""

# Workspaces with a share for account `$1`, and those with item permissions in which it is a member,
# and so may hold a share through a group.
_WORKSPACES_WITH_SHARES_FOR = """
    SELECT workspace_id FROM shares WHERE account_id = $1 AND workspace_id >= $2
    UNION
    SELECT workspace_id FROM members member
    WHERE account_id = $1 AND workspace_id >= $2
      AND (SELECT divided_since FROM workspaces WHERE id = member.workspace_id) IS NOT NULL
    ORDER BY workspace_id
"""


class ReceivedShareRow(ShareRow):
    workspace_name: str
    # The name of the shared folder or document.
    name: str
    role_name: str


def fields_of(row: ShareRow) -> dict[str, Any]:
    item = {"folder_id": None, "document_id": None, f"{row['kind']}_id": row["item_id"]}
    return as_dict(row) | item


def share_of(row: ShareRow) -> Share:
    return Share.model_validate(fields_of(row))


async def live(
    db: Connection, snapshot: AccessSnapshot, after: int = -1, limit: int | None = None, **key: Any
) -> list[ShareRow]:
    """Return the unexpired shares whose columns match `key`, in order of id.

    A list in `key` matches any of its values.
    """
    where = Conditions(limit)
    where.add(_LIVE, snapshot.workspace_id, snapshot.last_expiry)
    for column, value in key.items():
        where.add(f"{column} = ANY({{}})" if isinstance(value, list) else f"{column} = {{}}", value)
    # With a key, OFFSET 0 keeps the planner from reading every share in order of id.
    rows = f"SELECT * FROM shares WHERE {where} {'OFFSET 0' if key else ''}"
    select = (
        f"SELECT * FROM ({rows}) found WHERE id > {where.placeholder(after)} ORDER BY id LIMIT $1"
    )
    return await db.rows(ShareRow, select, *where.arguments)


async def any_live(db: Connection, snapshot: AccessSnapshot) -> bool:
    return bool(await live(db, snapshot, limit=1))


async def any_held(db: Connection, workspace_id: int, account_id: int) -> bool:
    select = """
        SELECT true FROM shares WHERE account_id = $2 AND workspace_id = $1
        AND (expires_at <= statement_timestamp()) IS NOT TRUE LIMIT 1
    """
    return bool(await db.value(select, workspace_id, account_id))


async def held(
    db: Connection, snapshot: AccessSnapshot, account_id: int, after: int, limit: int
) -> list[ReceivedShareRow]:
    return await db.rows(
        ReceivedShareRow,
        _HELD_IN_WORKSPACE,
        *grants.holder_arguments(snapshot, account_id),
        after,
        limit,
    )


async def workspaces_for(db: Connection, account_id: int, first_id: int = 0) -> list[int]:
    """Return the ids, from `first_id` up, of workspaces in which the account may hold a share."""
    return await db.column(_WORKSPACES_WITH_SHARES_FOR, account_id, first_id)


async def flags_by_role(db: Connection, workspace_id: int) -> dict[int, list[str]]:
    select = "SELECT id, flags FROM roles WHERE workspace_id = $1"
    return {row[0]: row[1] for row in await db.tuples(select, workspace_id)}


async def insert(db: Connection, **values: Any) -> ShareRow:
    return await db.insert(ShareRow, **values)


async def update(db: Connection, share: ShareRow, changes: dict[str, Any]) -> ShareRow:
    return await db.update(ShareRow, changes, workspace_id=share["workspace_id"], id=share["id"])


async def delete(
    db: Connection, workspace_id: int, column: str, values: list[Any]
) -> list[ShareRow]:
    delete = f"DELETE FROM shares WHERE workspace_id = $1 AND {column} = ANY($2) RETURNING *"
    return await db.rows(ShareRow, delete, workspace_id, values)


async def delete_expired(db: Connection, snapshot: AccessSnapshot) -> None:
    if snapshot.last_expiry:
        delete = "DELETE FROM shares WHERE workspace_id = $1 AND expires_at <= $2"
        await db.run(delete, snapshot.workspace_id, snapshot.last_expiry)


async def restart_history(db: Connection, workspace_id: int, role_id: int, revision: int) -> None:
    """Set the history start of the shares in a role that shows more after `revision`."""
    update = "UPDATE shares SET since = $3 WHERE workspace_id = $1 AND role_id = $2"
    await db.run(update, workspace_id, role_id, revision)
