"""Queries about the subtree of item `$2` in workspace `$1`: the item and everything below it.

Items that were trashed separately are not part of the subtree.

A subtree's roots are the item itself, and each descendant that is restricted or has a different
owner from its parent. Whoever may see or change a folder may do the same with any child that is not
a root. So only the roots need a permission check, and only they can appear at someone's top level.
"""

from typing import TypedDict, cast

from annotate_ws.core.access.items import Item
from annotate_ws.storage.db.connection import Connection

_COLUMNS = "id, parent_id, owner_id, parent_owner_id, restricted, sealed, trashed_with"

# Defines two tables for the statement that follows: `subtree` has the folders, and `filed` the
# documents. OFFSET 0 forces an index look-up at each step, whatever the planner's statistics say.
SUBTREE = f"""
    WITH RECURSIVE subtree AS (
        SELECT {_COLUMNS}, 1 AS depth FROM folders WHERE workspace_id = $1 AND id = $2
        UNION ALL
        SELECT child.*, depth + 1 FROM subtree, LATERAL (
            SELECT {_COLUMNS} FROM folders WHERE workspace_id = $1 AND parent_id = subtree.id
            AND trashed_with IS NOT DISTINCT FROM subtree.trashed_with OFFSET 0
        ) child
    ), filed AS (
        SELECT id, folder_id, owner_id, parent_owner_id, sealed FROM documents
        WHERE workspace_id = $1 AND folder_id = ANY(ARRAY(SELECT id FROM subtree))
          AND trashed_with IS NOT DISTINCT FROM (SELECT trashed_with FROM subtree LIMIT 1)
        UNION ALL
        SELECT id, folder_id, owner_id, parent_owner_id, sealed FROM documents
        WHERE workspace_id = $1 AND id = $2
    )
"""
SUBTREE_FOLDERS = "workspace_id = $1 AND id = ANY(ARRAY(SELECT id FROM subtree))"
SUBTREE_DOCUMENTS = "workspace_id = $1 AND id = ANY(ARRAY(SELECT id FROM filed))"

_ROOTS = """
    SELECT 'document' AS kind, id, folder_id AS parent_id, owner_id, parent_owner_id,
           NULL::bool AS restricted, sealed, NULL::int AS depth, NULL AS file_key
    FROM filed WHERE id = $2 OR owner_id <> parent_owner_id
    UNION ALL
    SELECT 'folder', id, parent_id, owner_id, parent_owner_id, restricted, sealed, depth, NULL
    FROM subtree WHERE depth = 1 OR restricted OR owner_id <> parent_owner_id
"""
_DEEPEST_FIRST = "ORDER BY depth DESC NULLS FIRST"

_SHARE_IDS = f"""
    {SUBTREE}
    SELECT share.id FROM (SELECT id FROM subtree UNION ALL SELECT id FROM filed) item, LATERAL (
        SELECT id FROM shares WHERE item_id = item.id AND workspace_id = $1 OFFSET 0
    ) share
"""

# Deletes the subtree, and returns a row for each root and one for each file's key.
_DELETE = f"""
    {SUBTREE},
    folders_gone AS (DELETE FROM folders WHERE {SUBTREE_FOLDERS}),
    documents_gone AS (DELETE FROM documents WHERE {SUBTREE_DOCUMENTS} RETURNING file_key),
    versions_gone AS (
        DELETE FROM file_versions
        WHERE workspace_id = $1 AND document_id = ANY(ARRAY(SELECT id FROM filed))
        RETURNING file_key
    )
    {_ROOTS}
    UNION ALL
    SELECT 'file', NULL, NULL, NULL, NULL, NULL, NULL, NULL, file_key
    FROM (TABLE documents_gone UNION ALL TABLE versions_gone) files
    {_DEEPEST_FIRST}
"""


class SubtreeRoot(Item):
    kind: str
    parent_id: str | None
    # None for a document.
    restricted: bool | None


class _DeletedRow(TypedDict):
    """Either a root, or the key of a stored file."""

    file_key: str | None


async def height(db: Connection, workspace_id: int, item_id: str) -> int:
    """Return the number of folder levels in the subtree, which is 0 for a document."""
    return await db.value(f"{SUBTREE} SELECT max(depth) FROM subtree", workspace_id, item_id) or 0


async def roots(db: Connection, workspace_id: int, item_id: str) -> list[SubtreeRoot]:
    """Return the subtree's roots: documents first, then folders from the deepest up."""
    return await db.rows(SubtreeRoot, f"{SUBTREE} {_ROOTS} {_DEEPEST_FIRST}", workspace_id, item_id)


async def share_ids(db: Connection, workspace_id: int, item_id: str) -> list[int]:
    return await db.column(_SHARE_IDS, workspace_id, item_id)


async def delete(
    db: Connection, workspace_id: int, item_id: str
) -> tuple[list[SubtreeRoot], list[str]]:
    """Delete the subtree. Return its roots, ordered as by `roots`, and the keys of its files."""
    rows = await db.rows(_DeletedRow, _DELETE, workspace_id, item_id)
    keys = [row["file_key"] for row in rows if row["file_key"]]
    return [cast("SubtreeRoot", row) for row in rows if not row["file_key"]], keys
