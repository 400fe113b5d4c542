from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.rows.content import FileVersionRow

_OF_DOCUMENT = "workspace_id = $1 AND document_id = $2"


async def find(db: Connection, document: Row, version_id: int) -> Row | None:
    return await db.find(FileVersionRow, **_key(document), id=version_id)


async def page(db: Connection, document: Row, before: int | None, limit: int) -> list[Row]:
    select = f"""
        SELECT * FROM file_versions WHERE {_OF_DOCUMENT} AND ($3::int IS NULL OR id < $3)
        ORDER BY id DESC LIMIT $4
    """
    return await db.rows(select, *_key(document).values(), before, limit)


async def delete(db: Connection, document: Row, version_id: int) -> None:
    await db.delete(FileVersionRow, **_key(document), id=version_id)


def _key(document: Row) -> dict[str, int | str]:
    return {"workspace_id": document["workspace_id"], "document_id": document["id"]}
