from collections.abc import Mapping
from typing import Any, cast

from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.tables.content import FolderRow

# OFFSET 0 holds each step of a walk to an index look-up, whatever the planner's statistics say.
_LINEAGE = """
    WITH RECURSIVE lineage AS (
        SELECT *, 0 AS distance FROM folders WHERE workspace_id = $1 AND id = $2
        UNION ALL
        SELECT parent.*, distance + 1 FROM lineage, LATERAL (
            SELECT * FROM folders WHERE workspace_id = $1 AND id = lineage.parent_id OFFSET 0
        ) parent
    )
    SELECT * FROM lineage ORDER BY distance
"""

_SUBTREE = """
    WITH RECURSIVE subtree AS (
        SELECT id, parent_id, owner_id, parent_owner_id, restricted, 1 AS depth
        FROM folders WHERE workspace_id = $1 AND id = $2
        UNION ALL
        SELECT child.*, depth + 1 FROM subtree, LATERAL (
            SELECT id, parent_id, owner_id, parent_owner_id, restricted FROM folders
            WHERE workspace_id = $1 AND parent_id = subtree.id OFFSET 0
        ) child
    )
"""
_IN_SUBTREE = "workspace_id = $1 AND {} = ANY(ARRAY(SELECT id FROM subtree))"
_IS_ROOT = "depth = 1 OR restricted OR owner_id <> parent_owner_id"

_ROOTS = f"""
    {_SUBTREE}
    SELECT id, parent_id, owner_id, restricted FROM subtree WHERE {_IS_ROOT}
    UNION ALL
    SELECT id, folder_id, owner_id, NULL FROM documents
    WHERE {_IN_SUBTREE.format("folder_id")} AND owner_id <> parent_owner_id
"""

_SHARES_IN_SUBTREE = f"""
    {_SUBTREE}
    SELECT share.id FROM (
        SELECT id FROM subtree
        UNION ALL
        SELECT id FROM documents WHERE {_IN_SUBTREE.format("folder_id")}
    ) item, LATERAL (
        SELECT id FROM shares WHERE item_id = item.id AND workspace_id = $1 OFFSET 0
    ) share
"""

_DELETE_SUBTREE = f"""
    {_SUBTREE},
    folders_gone AS (DELETE FROM folders WHERE {_IN_SUBTREE.format("id")}),
    documents_gone AS (
        DELETE FROM documents WHERE {_IN_SUBTREE.format("folder_id")}
        RETURNING id, folder_id, owner_id, parent_owner_id, file_key
    )
    SELECT 'document' AS kind, id, folder_id AS parent_id, owner_id, NULL::bool AS restricted,
           owner_id <> parent_owner_id AS is_root, file_key, NULL::int AS depth
    FROM documents_gone
    UNION ALL
    SELECT 'folder', id, parent_id, owner_id, restricted, true, NULL, depth
    FROM subtree WHERE {_IS_ROOT}
    ORDER BY depth DESC NULLS FIRST
"""

TREE_COLUMNS = (
    *("id", "workspace_id", "name", "owner", "owner_deleted", "created_at", "version", "tags"),
    *("restricted", "parent_id"),
)
# The limit is null, but it makes the planner read in index order, so rows flow at once.
_TREE = f"""
    SELECT {", ".join(TREE_COLUMNS)} FROM folders WHERE workspace_id = $1 ORDER BY name, id LIMIT $2
"""


async def find(db: Connection, workspace_id: int, folder_id: str) -> Row | None:
    return await db.find(FolderRow, workspace_id=workspace_id, id=folder_id)


async def find_many(db: Connection, workspace_id: int, folder_ids: list[str]) -> list[Row]:
    select = "SELECT * FROM folders WHERE workspace_id = $1 AND id = ANY($2)"
    return await db.rows(select, workspace_id, folder_ids)


async def whole_tree(db: Connection, workspace_id: int) -> list[Mapping[str, Any]]:
    return cast("list[Mapping[str, Any]]", await db.rows(_TREE, workspace_id, None))


async def any_restricted(db: Connection, workspace_id: int) -> bool:
    select = "SELECT true FROM folders WHERE workspace_id = $1 AND restricted LIMIT 1"
    return bool(await db.value(select, workspace_id))


async def lineage(db: Connection, workspace_id: int, folder_id: str) -> list[Row]:
    """A folder, then its ancestors from the nearest up. Empty if there is no such folder."""
    return await db.rows(_LINEAGE, workspace_id, folder_id)


async def height(db: Connection, workspace_id: int, folder_id: str) -> int:
    return int(
        await db.value(f"{_SUBTREE} SELECT max(depth) FROM subtree", workspace_id, folder_id)
    )


async def roots(db: Connection, workspace_id: int, folder_id: str) -> list[Row]:
    """The folder, and the things below it that are restricted or whose owner is not their parent's.

    Whoever may see or change a parent may do so with any other thing in it, so only these can be
    refused, or be at top level for someone.
    """
    return await db.rows(_ROOTS, workspace_id, folder_id)


async def share_ids(db: Connection, workspace_id: int, folder_id: str) -> list[int]:
    """Of the shares on a folder and on all below it."""
    return [row[0] for row in await db.rows(_SHARES_IN_SUBTREE, workspace_id, folder_id)]


async def insert(db: Connection, **values: Any) -> Row:
    return await db.insert(FolderRow, **values)


async def update(db: Connection, workspace_id: int, folder_id: str, changes: dict[str, Any]) -> Row:
    return await db.update(FolderRow, changes, workspace_id=workspace_id, id=folder_id)


async def delete_subtree(db: Connection, workspace_id: int, folder_id: str) -> list[Row]:
    """Delete a folder and all below it. Returns the documents and the `roots`, deepest first."""
    return await db.rows(_DELETE_SUBTREE, workspace_id, folder_id)
