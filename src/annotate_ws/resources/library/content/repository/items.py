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
    """The table of folders or of documents, for queries that work on either."""

    name: str
    row_type: type[_Content_co]
    # The name of the column that holds the parent folder's id.
    parent: str
    # The columns that a `View` needs to decide whether the caller sees a row.
    access_columns: tuple[str, ...]


AnyTable = Table[ContentRow]


_ACCESS_COLUMNS = ("id", "owner_id", "parent_owner_id", "sealed")
FOLDERS = Table("folders", FolderRow, "parent_id", (*_ACCESS_COLUMNS, "parent_id", "restricted"))
DOCUMENTS = Table("documents", DocumentRow, "folder_id", (*_ACCESS_COLUMNS, "folder_id"))


async def find_document(db: Connection, workspace_id: int, document_id: str) -> DocumentRow | None:
    return await db.find(DocumentRow, workspace_id=workspace_id, id=document_id)


async def insert(db: Connection, row_type: type[Row], **values: Any) -> Row:
    """Insert a folder, document or note with its search `terms`.

    Write those rows through this function and `update`, so that `terms` stays current.
    """
    return await db.insert(row_type, **values | {"terms": terms_of(values)})


async def update(db: Connection, row_type: type[Row], changes: dict[str, Any], **key: Any) -> Row:
    if not SEARCHED.isdisjoint(changes) and (before := await db.find(row_type, **key)):
        changes = changes | {"terms": terms_of(as_dict(before) | changes)}
    return await db.update(row_type, changes, **key)
