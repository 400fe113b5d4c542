from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.content import DocumentRow, FileVersionRow

_OF_DOCUMENT = "workspace_id = $1 AND document_id = $2"


async def find(db: Connection, document: DocumentRow, version_id: int) -> FileVersionRow | None:
    return await db.find(FileVersionRow, **_key(document), id=version_id)


async def page(
    db: Connection, document: DocumentRow, before: int | None, limit: int
) -> list[FileVersionRow]:
    select = f"""
        SELECT * FROM file_versions WHERE {_OF_DOCUMENT} AND ($3::int IS NULL OR id < $3)
        ORDER BY id DESC LIMIT $4
    """
    return await db.rows(FileVersionRow, select, *_key(document).values(), before, limit)


async def delete(db: Connection, document: DocumentRow, version_id: int) -> None:
    await db.delete(FileVersionRow, **_key(document), id=version_id)


def _key(document: DocumentRow) -> dict[str, int | str]:
    return {"workspace_id": document["workspace_id"], "document_id": document["id"]}
