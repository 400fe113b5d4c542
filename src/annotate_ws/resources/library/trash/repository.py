from collections.abc import Sequence
from datetime import datetime
from typing import Any, TypedDict

from annotate_ws.core.access.items import Item
from annotate_ws.resources.library.content.repository.subtrees import (
    SUBTREE,
    SUBTREE_DOCUMENTS,
    SUBTREE_FOLDERS,
)
from annotate_ws.storage.db.connection import Conditions, Connection
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow, TrashRow

_COLUMNS = "id, name, owner, owner_id, parent_owner_id, sealed, version"

# Selects `TrashEntry` rows.
_ENTRIES = f"""
    SELECT trash.*, item.*, orphaned OR coalesce((
        SELECT trashed_with IS NOT NULL FROM folders
        WHERE workspace_id = trash.workspace_id AND id = item.parent_id
    ), false) AS parent_gone
    FROM trash, LATERAL (
        SELECT {_COLUMNS}, parent_id, restricted FROM folders
        WHERE workspace_id = trash.workspace_id AND id = item_id
        UNION ALL
        SELECT {_COLUMNS}, folder_id, NULL FROM documents
        WHERE workspace_id = trash.workspace_id AND id = item_id OFFSET 0
    ) item
"""

# Marks the subtree as trashed with item `$2`. Only that item's version rises.
_MARK = f"""
    {SUBTREE},
    marked AS (
        UPDATE folders SET trashed_with = $2, version = version + (id = $2)::int
        WHERE {SUBTREE_FOLDERS}
    )
    UPDATE documents SET trashed_with = $2, version = version + (id = $2)::int
    WHERE {SUBTREE_DOCUMENTS}
"""

# Unmark the documents first: the walk finds only documents with the same mark as the top folder.
_UNMARK_DOCUMENTS = f"""
    {SUBTREE} UPDATE documents SET trashed_with = NULL WHERE {SUBTREE_DOCUMENTS} RETURNING *
"""
_UNMARK_FOLDERS = f"""
    {SUBTREE} UPDATE folders SET trashed_with = NULL WHERE {SUBTREE_FOLDERS} RETURNING *
"""

_TRASHED_BELOW = f"""
    {SUBTREE}
    SELECT id, kind, parent_id FROM ({_ENTRIES} WHERE trash.workspace_id = $1 OFFSET 0) entries
    WHERE parent_id IN (SELECT id FROM subtree)
"""


class TrashEntry(TrashRow, Item):
    """A row of the trash, with its folder or document."""

    name: str
    owner: str
    version: int
    parent_id: str | None
    # The folder that it was in is in the trash too, or has been deleted.
    parent_gone: bool


class TrashedBelow(TypedDict):
    id: str
    parent_id: str


async def deletion_settings(db: Connection, workspace_id: int) -> tuple[bool, bool]:
    """Return whether the workspace's deletions go to the trash, and whether it has any trash."""
    select = """
        SELECT delete_to_trash, (SELECT true FROM trash WHERE workspace_id = $1 LIMIT 1)
        FROM workspaces WHERE id = $1
    """
    [(to_trash, any_there)] = await db.tuples(select, workspace_id)
    return to_trash, bool(any_there)


async def find(db: Connection, workspace_id: int, item_id: str) -> TrashEntry | None:
    select = f"{_ENTRIES} WHERE trash.workspace_id = $1 AND item_id = $2"
    return await db.row(TrashEntry, select, workspace_id, item_id)


async def page(
    db: Connection, workspace_id: int, before: tuple[datetime, str] | None, limit: int
) -> list[TrashEntry]:
    """Return a page of trash entries, the most recently trashed first."""
    where = Conditions(limit)
    where.add("workspace_id = {}", workspace_id)
    if before:
        where.add("(trashed_at, item_id) < ({}, {})", *before)
    order = "ORDER BY trashed_at DESC, item_id DESC"
    some = f"WITH trash AS (SELECT * FROM trash WHERE {where} {order} LIMIT $1)"
    return await db.rows(TrashEntry, f"{some} {_ENTRIES} {order}", *where.arguments)


async def put_in(db: Connection, workspace_id: int, item_id: str, **values: Any) -> None:
    await db.insert(TrashRow, workspace_id=workspace_id, item_id=item_id, **values)
    await db.run(_MARK, workspace_id, item_id)


async def take_out(
    db: Connection, workspace_id: int, item_id: str
) -> tuple[list[FolderRow], list[DocumentRow]]:
    """Take an item's subtree out of the trash, and return its folders and its documents."""
    await delete_entry(db, workspace_id, item_id)
    documents = await db.rows(DocumentRow, _UNMARK_DOCUMENTS, workspace_id, item_id)
    return await db.rows(FolderRow, _UNMARK_FOLDERS, workspace_id, item_id), documents


async def delete_entry(db: Connection, workspace_id: int, item_id: str) -> bool:
    return await db.delete(TrashRow, workspace_id=workspace_id, item_id=item_id)


async def trashed_below(db: Connection, workspace_id: int, folder_id: str) -> list[TrashedBelow]:
    """Return the items that were trashed separately from this folder or from one below it."""
    return await db.rows(TrashedBelow, _TRASHED_BELOW, workspace_id, folder_id)


async def orphan(db: Connection, workspace_id: int, ids: list[str], sealed_ids: list[str]) -> None:
    """Clear the parent of these trashed items, and mark those in `sealed_ids` as sealed."""
    for table, parent in (("folders", "parent_id"), ("documents", "folder_id")):
        update = f"""
            UPDATE {table} SET {parent} = NULL, parent_owner_id = NULL, sealed = id = ANY($3)
            WHERE workspace_id = $1 AND id = ANY($2)
        """
        await db.run(update, workspace_id, ids, sealed_ids)
    update = "UPDATE trash SET orphaned = true WHERE workspace_id = $1 AND item_id = ANY($2)"
    await db.run(update, workspace_id, ids)


async def due(db: Connection, days: float, limit: int) -> list[Sequence[Any]]:
    """Return the workspace id, item id and trashing time of entries older than `days`.

    Archived workspaces are skipped, because nobody could restore an item there to save it.
    """
    select = """
        SELECT workspace_id, item_id, trashed_at FROM trash
        WHERE trashed_at <= now() - $1 * interval '1 day'
          AND NOT (SELECT archived FROM workspaces WHERE id = workspace_id)
        ORDER BY trashed_at LIMIT $2
    """
    return await db.tuples(select, days, limit)
