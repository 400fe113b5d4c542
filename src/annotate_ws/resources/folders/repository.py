from collections.abc import Mapping
from typing import Any, cast

from annotate_ws.core.access.permissions import Access
from annotate_ws.resources.content.repository import listing
from annotate_ws.resources.folders.schemas import FolderQuery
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
        SELECT id, owner_id, parent_owner_id, 1 AS depth
        FROM folders WHERE workspace_id = $1 AND id = $2
        UNION ALL
        SELECT child.*, depth + 1 FROM subtree, LATERAL (
            SELECT id, owner_id, parent_owner_id FROM folders
            WHERE workspace_id = $1 AND parent_id = subtree.id OFFSET 0
        ) child
    )
"""

_DELETE_SUBTREE = f"""
    {_SUBTREE},
    folders_gone AS (
        DELETE FROM folders WHERE workspace_id = $1 AND id = ANY(ARRAY(SELECT id FROM subtree))
    ),
    documents_gone AS (
        DELETE FROM documents
        WHERE workspace_id = $1 AND folder_id = ANY(ARRAY(SELECT id FROM subtree))
        RETURNING id, owner_id, parent_owner_id, file_key
    )
    SELECT 'document' AS kind, id, owner_id, owner_id <> parent_owner_id AS is_root, file_key,
           NULL::int AS depth
    FROM documents_gone
    UNION ALL
    SELECT 'folder', id, owner_id, true, NULL, depth
    FROM subtree WHERE depth = 1 OR owner_id <> parent_owner_id
    ORDER BY depth DESC NULLS FIRST
"""

# The limit is null, but it makes the planner read in index order, so rows flow at once.
_TREE = """
    SELECT id, workspace_id, name, owner, owner_deleted, created_at, version, tags,
           {parent_id} AS parent_id
    FROM folders WHERE workspace_id = $1 {only_own} ORDER BY name, id LIMIT $2
"""
_WHOLE_TREE = _TREE.format(parent_id="parent_id", only_own="")
_OWN_TREE = _TREE.format(
    parent_id="CASE WHEN parent_owner_id = $3 THEN parent_id END", only_own="AND owner_id = $3"
)


async def find(db: Connection, workspace_id: int, folder_id: str) -> Row | None:
    return await db.find(FolderRow, workspace_id=workspace_id, id=folder_id)


async def find_many(db: Connection, access: Access, folder_ids: list[str]) -> list[Row]:
    select = """
        SELECT * FROM folders
        WHERE workspace_id = $1 AND id = ANY($2) AND ($3::int IS NULL OR owner_id = $3)
    """
    return await db.rows(select, access.content_id, folder_ids, access.only_owner_id)


async def page(db: Connection, access: Access, query: FolderQuery) -> list[Row]:
    where = listing(access, query, "parent_id", query.parent_id)
    select = f"SELECT * FROM folders WHERE {where} ORDER BY name, id LIMIT $1"
    return await db.rows(select, *where.arguments)


async def tree(db: Connection, access: Access) -> list[Mapping[str, Any]]:
    if access.only_owner_id is None:
        rows = await db.rows(_WHOLE_TREE, access.content_id, None)
    else:
        rows = await db.rows(_OWN_TREE, access.content_id, None, access.only_owner_id)
    return cast("list[Mapping[str, Any]]", rows)


async def lineage(db: Connection, workspace_id: int, folder_id: str) -> list[Row]:
    """A folder, then its ancestors from the nearest up. Empty if there is no such folder."""
    return await db.rows(_LINEAGE, workspace_id, folder_id)


async def height(db: Connection, workspace_id: int, folder_id: str) -> int:
    return int(
        await db.value(f"{_SUBTREE} SELECT max(depth) FROM subtree", workspace_id, folder_id)
    )


async def owners_within(db: Connection, workspace_id: int, folder_id: str) -> list[int]:
    select = f"""
        {_SUBTREE}
        SELECT owner_id FROM subtree
        UNION SELECT owner_id FROM documents
        WHERE workspace_id = $1 AND folder_id = ANY(ARRAY(SELECT id FROM subtree))
    """
    return [row[0] for row in await db.rows(select, workspace_id, folder_id)]


async def insert(db: Connection, **values: Any) -> Row:
    return await db.insert(FolderRow, **values)


async def update(db: Connection, workspace_id: int, folder_id: str, changes: dict[str, Any]) -> Row:
    return await db.update(FolderRow, changes, workspace_id=workspace_id, id=folder_id)


async def delete_subtree(db: Connection, workspace_id: int, folder_id: str) -> list[Row]:
    """Delete a folder and all below it. Returns the documents and the roots, deepest first.

    A root is the folder itself, or a thing whose owner is not its parent's. Such a thing is at top
    level for one who sees only their own.
    """
    return await db.rows(_DELETE_SUBTREE, workspace_id, folder_id)
