from typing import Any

from annotate_ws.resources.library.content.repository import items
from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.rows.content import FolderRow
from annotate_ws.storage.db.rows.declaration import column_names
from annotate_ws.storage.db.tables.orders import ACROSS_WORKSPACE

# OFFSET 0 forces an index look-up at each step, whatever the planner's statistics say.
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


async def find(db: Connection, workspace_id: int, folder_id: str) -> FolderRow | None:
    return await db.find(FolderRow, workspace_id=workspace_id, id=folder_id)


async def find_many(db: Connection, workspace_id: int, folder_ids: list[str]) -> list[FolderRow]:
    select = """
        SELECT * FROM folders WHERE workspace_id = $1 AND id = ANY($2) AND trashed_with IS NULL
    """
    return await db.rows(FolderRow, select, workspace_id, folder_ids)


async def whole_tree(db: Connection, workspace_id: int, row_type: type[Row]) -> list[Row]:
    # The limit is null, but it makes the planner read in index order, so rows stream with no sort.
    select = f"""
        SELECT {", ".join(column_names(row_type))} FROM folders
        WHERE workspace_id = $1 AND trashed_with IS NULL AND {ACROSS_WORKSPACE["name"]}
        ORDER BY name, id LIMIT $2
    """
    return await db.rows(row_type, select, workspace_id, None)


async def any_restricted(db: Connection, workspace_id: int) -> bool:
    select = """
        SELECT true FROM folders WHERE workspace_id = $1 AND restricted AND trashed_with IS NULL
        LIMIT 1
    """
    return bool(await db.value(select, workspace_id))


async def lineage(db: Connection, workspace_id: int, folder_id: str) -> list[FolderRow]:
    """Return a folder and then its ancestors, nearest first, or [] if it does not exist."""
    return await db.rows(FolderRow, _LINEAGE, workspace_id, folder_id)


async def insert(db: Connection, **values: Any) -> FolderRow:
    return await items.insert(db, FolderRow, **values)


async def update(
    db: Connection, workspace_id: int, folder_id: str, changes: dict[str, Any]
) -> FolderRow:
    return await items.update(db, FolderRow, changes, workspace_id=workspace_id, id=folder_id)
