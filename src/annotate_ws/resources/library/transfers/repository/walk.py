"""Walking a subtree of any size, a batch at a time.

A walk is a database cursor, so it returns the rows as they were when it was opened, whatever the
transaction changes afterwards. Only one walk of each kind can be open at a time.
"""

from collections.abc import AsyncIterator

from annotate_ws.resources.library.content.repository.subtrees import SUBTREE, SUBTREE_DOCUMENTS
from annotate_ws.resources.library.notes.repository import ON_DOCUMENTS, NoteWithAudience
from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow

BATCH = 500

Batches = AsyncIterator[list[Row]]

_FOLDERS = f"""
    {SUBTREE}
    SELECT folder.*, depth FROM subtree, LATERAL (
        SELECT * FROM folders WHERE workspace_id = $1 AND id = subtree.id OFFSET 0
    ) folder ORDER BY depth
"""
_DOCUMENTS = f"{SUBTREE} SELECT * FROM documents WHERE {SUBTREE_DOCUMENTS}"


class FolderAtDepth(FolderRow):
    # It is 1 for the folder at which the walk starts.
    depth: int


async def folders(
    db: Connection, workspace_id: int, item_id: str, *, deepest_first: bool = False
) -> Batches[FolderAtDepth]:
    query = f"{_FOLDERS} DESC" if deepest_first else _FOLDERS
    return await _open(db, FolderAtDepth, "folders_walk", query, workspace_id, item_id)


async def documents(db: Connection, workspace_id: int, item_id: str) -> Batches[DocumentRow]:
    return await _open(db, DocumentRow, "documents_walk", _DOCUMENTS, workspace_id, item_id)


async def notes(
    db: Connection, workspace_id: int, document_ids: list[str]
) -> Batches[NoteWithAudience]:
    return await _open(db, NoteWithAudience, "notes_walk", ON_DOCUMENTS, workspace_id, document_ids)


async def _open(
    db: Connection, row_type: type[Row], name: str, query: str, *arguments: object
) -> Batches[Row]:
    async def batches() -> Batches[Row]:
        while rows := await db.rows(row_type, f"FETCH {BATCH} FROM {name}"):
            yield rows
        await db.run(f"CLOSE {name}")

    await db.run(f"DECLARE {name} NO SCROLL CURSOR FOR {query}", *arguments)
    return batches()
