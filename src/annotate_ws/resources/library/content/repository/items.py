"""Reading and writing one folder, document or note."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from annotate_ws.kit.terms import SEARCHED, terms_of
from annotate_ws.storage.db.connection import Connection, Row, as_dict
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow

# For code that treats folders and documents alike.
ContentRow = FolderRow | DocumentRow
SomeContent = TypeVar("SomeContent", bound=ContentRow)
_Content_co = TypeVar("_Content_co", bound=ContentRow, covariant=True)


@dataclass(frozen=True)
class Table(Generic[_Content_co]):
    name: str
    row_type: type[_Content_co]
    parent: str
    # The columns that a view reads.
    access_columns: tuple[str, ...]


AnyTable = Table[ContentRow]


_ACCESS_COLUMNS = ("id", "owner_id", "parent_owner_id", "sealed")
FOLDERS = Table("folders", FolderRow, "parent_id", (*_ACCESS_COLUMNS, "parent_id", "restricted"))
DOCUMENTS = Table("documents", DocumentRow, "folder_id", (*_ACCESS_COLUMNS, "folder_id"))


async def find_document(db: Connection, workspace_id: int, document_id: str) -> DocumentRow | None:
    return await db.find(DocumentRow, workspace_id=workspace_id, id=document_id)


async def insert(db: Connection, row_type: type[Row], **values: Any) -> Row:
    """Folders, documents and notes are written through here and `update`, for their `terms`."""
    return await db.insert(row_type, **values | {"terms": terms_of(values)})


async def update(db: Connection, row_type: type[Row], changes: dict[str, Any], **key: Any) -> Row:
    if not SEARCHED.isdisjoint(changes) and (before := await db.find(row_type, **key)):
        changes = changes | {"terms": terms_of(as_dict(before) | changes)}
    return await db.update(row_type, changes, **key)
