"""Copying rows from workspace `$1` to workspace `$2`, one statement for each table.

The row types in `storage/db/rows/` say which columns are copied. A table whose rows keep their ids
needs no code here.
"""

from typing import Any

from sqlmodel import SQLModel

from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.storage.db.connection import Connection, pick
from annotate_ws.storage.db.rows.content import FolderRow
from annotate_ws.storage.db.rows.declaration import (
    CLONE,
    CLONE_WITH_MEMBERS,
    ROW_TYPES,
    Carry,
    RowType,
    carried,
    table_name,
)
from annotate_ws.storage.db.rows.shares import ShareRow
from annotate_ws.storage.db.rows.workspaces import GroupMemberRow, MemberRow, WorkspaceRow

# These are copied by functions of their own, which give their rows new ids or leave some out.
_SPECIAL_TABLES = {"workspaces", "members", "group_members", "folders", "shares"}


def _new_id(old_id: str) -> str:
    """SQL for a folder's new id: a hash of the old one, salted with `$3`.

    So a child or a share can compute the new id that it refers to with no join.
    """
    # Longer than the random part of other ids, since a whole tree must avoid a collision at once.
    digest = f"substring(sha256(convert_to($3 || {old_id}, 'UTF8')) FOR 9)"
    code = f"translate(encode({digest}, 'base64'), '+/', 'xy')"
    return f"to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD_') || {code}"


_ALL_FOLDERS = "SELECT * FROM folders WHERE workspace_id = $1 AND trashed_with IS NULL"

# OFFSET 0 holds each step of a walk to an index look-up, whatever the planner's statistics say.
_UNRESTRICTED_FOLDERS = f"""
    WITH RECURSIVE reached AS (
        {_ALL_FOLDERS} AND parent_id IS NULL AND NOT restricted
        UNION ALL
        SELECT child.* FROM reached, LATERAL (
            {_ALL_FOLDERS} AND parent_id = reached.id OFFSET 0
        ) child WHERE NOT child.restricted
    )
    SELECT * FROM reached
"""


# The id in the clone of the original's member `member_id`.
_NEW_MEMBER_ID = """(
    SELECT id FROM members WHERE workspace_id = $2 AND account_id = (
        SELECT account_id FROM members WHERE workspace_id = $1 AND id = member_id))
"""
# $4: the time of the latest expiry, which decides which shares are live.
_SHARES_TO_COPY = """
    shares
    WHERE workspace_id = $1 AND kind = 'folder' AND (expires_at <= $4) IS NOT TRUE
      AND (SELECT trashed_with FROM folders WHERE workspace_id = $1 AND id = item_id) IS NULL
      AND (group_id IS NOT NULL
           OR account_id IN (SELECT account_id FROM members WHERE workspace_id = $2))
"""


async def workspace_values(db: Connection, original_id: int, carry: Carry) -> dict[str, Any]:
    """Returns the values of the workspace's own row that the clone takes."""
    original = await db.find(WorkspaceRow, id=original_id)
    assert original
    return pick(original, carried(WorkspaceRow, carry))


async def copy_plain_tables(db: Connection, original_id: int, copy_id: int, carry: Carry) -> None:
    """Copy each table that has columns marked `carry`, after the tables that it refers to."""
    for table in SQLModel.metadata.sorted_tables:
        if table.name not in _SPECIAL_TABLES and carried(row_type := ROW_TYPES[table.name], carry):
            await db.run(_copy_statement(row_type), original_id, copy_id)


async def copy_people(db: Connection, original_id: int, copy_id: int) -> None:
    """Copy members and groups. The owner is already member 1, and the others keep their order."""
    others = """
        members
        WHERE workspace_id = $1 AND account_id <> (SELECT owner_id FROM workspaces WHERE id = $2)
    """
    members = _copy_statement(MemberRow, others, id="1 + row_number() OVER (ORDER BY id)")
    await db.run(members, original_id, copy_id)
    await copy_plain_tables(db, original_id, copy_id, CLONE_WITH_MEMBERS)
    await db.run(_copy_statement(GroupMemberRow, member_id=_NEW_MEMBER_ID), original_id, copy_id)
    count = """
        UPDATE workspaces
        SET last_member_id = (SELECT max(id) FROM members WHERE workspace_id = $1) WHERE id = $1
    """
    await db.run(count, copy_id)


async def copy_folders(db: Connection, cloner: Access, copy_id: int, salt: str) -> None:
    """Copy the folder tree, with the cloner as the owner (`$4`, `$5`) of every folder.

    The clone of a mirror leaves out restricted folders and all that is below them.
    """
    copy = _copy_statement(
        FolderRow,
        f"({_ALL_FOLDERS if cloner.bypasses_restrictions else _UNRESTRICTED_FOLDERS}) original",
        id=_new_id("id"),
        parent_id=_new_id("parent_id"),
        parent_owner_id="CASE WHEN parent_id IS NOT NULL THEN $4::int END",
        owner_id="$4",
        owner="$5",
    )
    owner = cloner.caller.actor
    await db.run(copy, cloner.content_id, copy_id, salt, owner.id, owner.email)


async def copy_shares(db: Connection, original: AccessSnapshot, copy_id: int, salt: str) -> None:
    """Copy the live folder shares of the clone's members and groups.

    `salt` must be the one that `copy_folders` was given.
    """
    copy = _copy_statement(ShareRow, _SHARES_TO_COPY, item_id=_new_id("item_id"), since="0")
    await db.run(copy, original.workspace_id, copy_id, salt, original.last_expiry)


async def any_share_or_restriction(db: Connection, workspace_id: int) -> bool:
    select = """
        SELECT EXISTS (SELECT FROM folders WHERE workspace_id = $1 AND restricted)
            OR EXISTS (SELECT FROM shares WHERE workspace_id = $1)
    """
    return bool(await db.value(select, workspace_id))


def _copy_statement(row_type: RowType, source: str | None = None, **computed: str) -> str:
    """An INSERT of the cloned columns and the `computed` ones. By default it copies every row."""
    table = table_name(row_type)
    values = {name: name for name in carried(row_type, CLONE | CLONE_WITH_MEMBERS)}
    values |= {"workspace_id": "$2", **computed}
    return f"""
        INSERT INTO {table} ({", ".join(values)}) SELECT {", ".join(values.values())}
        FROM {source or f"{table} WHERE workspace_id = $1"}
    """
