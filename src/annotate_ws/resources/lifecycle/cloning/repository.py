"""Copying rows from workspace `$1` to workspace `$2`, one statement for each table."""

from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.standing import Standing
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
        (last_group_id, last_share_id)
          = (SELECT last_group_id, last_share_id FROM workspaces WHERE id = $1)
    WHERE id = $2
    """,
)


def _new_id(old_id: str) -> str:
    """A salted hash, so that a child works out its parent's new id with no join."""
    # Longer than other codes, because here a whole tree must avoid a collision at once.
    digest = f"substring(sha256(convert_to($3 || {old_id}, 'UTF8')) FOR 9)"
    code = f"translate(encode({digest}, 'base64'), '+/', 'xy')"
    return f"to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD_') || {code}"


_ALL_FOLDERS = "SELECT * FROM folders WHERE workspace_id = $1 AND trashed_with IS NULL"

# OFFSET 0 holds each step of a walk to an index look-up, whatever the planner's statistics say.
_OPEN_FOLDERS = f"""
    WITH RECURSIVE reached AS (
        {_ALL_FOLDERS} AND parent_id IS NULL AND NOT restricted
        UNION ALL
        SELECT child.* FROM reached, LATERAL (
            {_ALL_FOLDERS} AND parent_id = reached.id OFFSET 0
        ) child WHERE NOT child.restricted
    )
    SELECT * FROM reached
"""

_FOLDERS = f"""
    INSERT INTO folders (
        workspace_id, id, parent_id, parent_owner_id, name, folded_name, natural_key, tags,
        restricted, owner_id, owner, terms)
    SELECT $2, {_new_id("id")}, {_new_id("parent_id")},
           CASE WHEN parent_id IS NOT NULL THEN $4::int END, name, folded_name, natural_key, tags,
           restricted, $4, $5, terms
    FROM ({{}}) original
"""

_SHARES = f"""
    INSERT INTO shares (
        workspace_id, id, kind, item_id, account_id, email, group_id, role_id, expires_at,
        shared_by, since)
    SELECT $2, id, kind, {_new_id("item_id")}, account_id, email, group_id, role_id, expires_at,
           shared_by, 0
    FROM shares
    WHERE workspace_id = $1 AND kind = 'folder' AND (expires_at <= $4) IS NOT TRUE
      AND (SELECT trashed_with FROM folders WHERE workspace_id = $1 AND id = item_id) IS NULL
      AND (group_id IS NOT NULL
           OR account_id IN (SELECT account_id FROM members WHERE workspace_id = $2))
"""

_DIVIDE_IF_NEEDED = """
    UPDATE workspaces SET divided_since = revision WHERE id = $1 AND (
        EXISTS (SELECT FROM folders WHERE workspace_id = $1 AND restricted)
        OR EXISTS (SELECT FROM shares WHERE workspace_id = $1))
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


async def copy_folders(db: Connection, cloner: Access, copy_id: int, salt: str) -> None:
    """Through a mirror, none in or below a restricted folder."""
    copy = _FOLDERS.format(_ALL_FOLDERS if cloner.passes_walls else _OPEN_FOLDERS)
    owner = cloner.caller.actor
    await db.run(copy, cloner.content_id, copy_id, salt, owner.id, owner.email)


async def copy_shares(db: Connection, original: Standing, copy_id: int, salt: str) -> None:
    """The live ones on folders, to the copy's members and groups. `salt` is that of the folders."""
    await db.run(_SHARES, original.workspace_id, copy_id, salt, original.lapsed_at)


async def divide_if_needed(db: Connection, copy_id: int) -> None:
    await db.run(_DIVIDE_IF_NEEDED, copy_id)
