"""Reading and writing one folder, document or note."""

from typing import Any, NamedTuple

from annotate_ws.kit.terms import SEARCHED, terms_of
from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.rows.content import DocumentRow
from annotate_ws.storage.db.rows.declaration import RowType


class Table(NamedTuple):
    name: str
    parent: str
    # The columns that a view reads.
    judged_by: tuple[str, ...]


_JUDGED_BY = ("id", "owner_id", "parent_owner_id", "sealed")
FOLDERS = Table("folders", "parent_id", (*_JUDGED_BY, "parent_id", "restricted"))
DOCUMENTS = Table("documents", "folder_id", (*_JUDGED_BY, "folder_id"))


async def find_document(db: Connection, workspace_id: int, document_id: str) -> Row | None:
    return await db.find(DocumentRow, workspace_id=workspace_id, id=document_id)


async def insert(db: Connection, row_type: RowType, **values: Any) -> Row:
    """Folders, documents and notes are written through here and `update`, for their `terms`."""
    return await db.insert(row_type, **values | {"terms": terms_of(values)})


async def update(db: Connection, row_type: RowType, changes: dict[str, Any], **key: Any) -> Row:
    if not SEARCHED.isdisjoint(changes) and (before := await db.find(row_type, **key)):
        changes = changes | {"terms": terms_of(dict(before.items()) | changes)}
    return await db.update(row_type, changes, **key)
