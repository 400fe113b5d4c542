from collections.abc import Mapping
from typing import Any

from annotate_ws.core.access.repository import grants
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow, NoteRow
from annotate_ws.storage.db.rows.declaration import RowType
from annotate_ws.storage.db.rows.shares import ShareRow

# The column with the id of the folder or document that takes a row to the trash.
_ITEM_COLUMNS: dict[RowType, str] = {
    FolderRow: "id",
    DocumentRow: "id",
    NoteRow: "document_id",
    ShareRow: "item_id",
}


async def exists(db: Connection, row_type: RowType, key: dict[str, Any]) -> bool:
    """Whether the resource exists, regardless of who may see it. Trashed counts as deleted."""
    row: Mapping[str, Any] | None = await db.find(row_type, **key)
    if row is None or row_type not in _ITEM_COLUMNS:
        return row is not None
    item_ids = [row[_ITEM_COLUMNS[row_type]]]
    return bool(await grants.items_by_id(db, row["workspace_id"], item_ids, trashed_too=False))
