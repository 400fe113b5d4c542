"""Copying rows from workspace `$1` to workspace `$2`, one statement for each table."""

import secrets

from annotate_ws.core.auth.caller import Identity
from annotate_ws.storage.db.connection import Connection

# Each of these keeps its ids, so the counters are copied with them.
_DEFINITIONS = {
    "roles": "id, name, flags",
    "doctags": "id, name, color",
    "doctypes": (
        "id, name, about, add_notes, download, new_tags, to_choice, default_to, "
        "custom_fields, extra"
    ),
    "workspace_settings": "note_style, thumb_size, to_options, extra",
}

_COUNTERS = """
    UPDATE workspaces copy
    SET (last_role_id, last_doctype_id, last_doctag_id)
      = (original.last_role_id, original.last_doctype_id, original.last_doctag_id)
    FROM workspaces original WHERE original.id = $1 AND copy.id = $2
"""

_PEOPLE = (
    """
    INSERT INTO members (workspace_id, id, account_id, email, role_id, first_name, last_name, sig)
    SELECT $2, 1 + row_number() OVER (ORDER BY id),
           account_id, email, role_id, first_name, last_name, sig
    FROM members
    WHERE workspace_id = $1 AND account_id <> (SELECT owner_id FROM workspaces WHERE id = $2)
    """,
    """
    INSERT INTO groups (workspace_id, id, name)
    SELECT $2, id, name FROM groups WHERE workspace_id = $1
    """,
    """
    INSERT INTO group_members
    SELECT $2, group_id, (
        SELECT id FROM members WHERE workspace_id = $2 AND account_id = (
            SELECT account_id FROM members WHERE workspace_id = $1 AND id = member_id))
    FROM group_members WHERE workspace_id = $1
    """,
    """
    UPDATE workspaces
    SET last_member_id = (SELECT max(id) FROM members WHERE workspace_id = $2),
        last_group_id = (SELECT last_group_id FROM workspaces WHERE id = $1)
    WHERE id = $2
    """,
)


def _new_id(old_id: str) -> str:
    """A salted hash, so that a child works out its parent's new id with no join."""
    # Longer than other codes, because here a whole tree must avoid a collision at once.
    digest = f"substring(sha256(convert_to($3 || {old_id}, 'UTF8')) FOR 9)"
    code = f"translate(encode({digest}, 'base64'), '+/', 'xy')"
    return f"to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD_') || {code}"


_FOLDERS = f"""
    INSERT INTO folders (
        workspace_id, id, parent_id, parent_owner_id, name, folded_name, tags, owner_id, owner)
    SELECT $2, {_new_id("id")}, {_new_id("parent_id")},
           CASE WHEN parent_id IS NOT NULL THEN $4::int END, name, folded_name, tags, $4, $5
    FROM folders WHERE workspace_id = $1
"""


async def copy_definitions(db: Connection, original_id: int, copy_id: int) -> None:
    for table, columns in _DEFINITIONS.items():
        copy = f"INSERT INTO {table} (workspace_id, {columns}) SELECT $2, {columns} FROM {table}"
        await db.run(f"{copy} WHERE workspace_id = $1", original_id, copy_id)
    await db.run(_COUNTERS, original_id, copy_id)


async def copy_people(db: Connection, original_id: int, copy_id: int) -> None:
    """The copy's owner is member 1 already, and the others follow in their old order."""
    for statement in _PEOPLE:
        await db.run(statement, original_id, copy_id)


async def copy_folders(db: Connection, original_id: int, copy_id: int, owner: Identity) -> None:
    await db.run(_FOLDERS, original_id, copy_id, secrets.token_hex(16), owner.id, owner.email)
