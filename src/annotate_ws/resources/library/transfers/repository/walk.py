"""Going through a subtree of any size, a batch at a time.

A walk is a cursor, so it gives the rows as they were when it was opened, whatever the transaction
changes afterwards. One walk of each kind can be open at a time.
"""

from collections.abc import AsyncIterator

from annotate_ws.resources.library.content.repository.subtrees import ITS_DOCUMENTS, SUBTREE
from annotate_ws.resources.library.notes.repository import ON_DOCUMENTS
from annotate_ws.storage.db.connection import Connection, Row

BATCH = 500

Batches = AsyncIterator[list[Row]]

_FOLDERS = f"""
    {SUBTREE}
    SELECT folder.*, depth FROM subtree, LATERAL (
        SELECT * FROM folders WHERE workspace_id = $1 AND id = subtree.id OFFSET 0
    ) folder ORDER BY depth
"""
_DOCUMENTS = f"{SUBTREE} SELECT * FROM documents WHERE {ITS_DOCUMENTS}"


async def folders(
    db: Connection, workspace_id: int, item_id: str, *, deepest_first: bool = False
) -> Batches:
    """Each has its `depth`, which is 1 for the item itself."""
    query = f"{_FOLDERS} DESC" if deepest_first else _FOLDERS
    return await _open(db, "folders_walk", query, workspace_id, item_id)


async def documents(db: Connection, workspace_id: int, item_id: str) -> Batches:
    return await _open(db, "documents_walk", _DOCUMENTS, workspace_id, item_id)


async def notes(db: Connection, workspace_id: int, document_ids: list[str]) -> Batches:
    return await _open(db, "notes_walk", ON_DOCUMENTS, workspace_id, document_ids)


async def _open(db: Connection, name: str, query: str, *arguments: object) -> Batches:
    async def batches() -> Batches:
        while rows := await db.rows(f"FETCH {BATCH} FROM {name}"):
            yield rows
        await db.run(f"CLOSE {name}")

    await db.run(f"DECLARE {name} NO SCROLL CURSOR FOR {query}", *arguments)
    return batches()
