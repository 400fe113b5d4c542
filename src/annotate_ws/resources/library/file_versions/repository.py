from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.tables.content import FileVersionRow

# What a document and an earlier file both say about a file.
FILE_COLUMNS = ("name", "file_key", "content_type", "size", "sha256")

_OF_DOCUMENT = "workspace_id = $1 AND document_id = $2"


async def find(db: Connection, document: Row, version_id: int) -> Row | None:
    return await db.find(FileVersionRow, **_key(document), id=version_id)


async def page(db: Connection, document: Row, before: int | None, limit: int) -> list[Row]:
    select = f"""
        SELECT * FROM file_versions WHERE {_OF_DOCUMENT} AND ($3::int IS NULL OR id < $3)
        ORDER BY id DESC LIMIT $4
    """
    return await db.rows(select, *_key(document).values(), before, limit)


async def insert(db: Connection, document: Row, replaced_by: str) -> None:
    """Record the file that this row of the document has."""
    take_id = """
        UPDATE documents SET last_file_version_id = last_file_version_id + 1
        WHERE workspace_id = $1 AND id = $2 RETURNING last_file_version_id
    """
    version_id = await db.value(take_id, *_key(document).values())
    file = {column: document[column] for column in FILE_COLUMNS}
    await db.insert(
        FileVersionRow, **_key(document), id=version_id, replaced_by=replaced_by, **file
    )


async def delete(db: Connection, document: Row, version_id: int) -> None:
    await db.delete(FileVersionRow, **_key(document), id=version_id)


async def delete_beyond(db: Connection, document: Row, kept: int) -> list[str]:
    """Delete all but the latest, and return the keys of their files."""
    delete = f"""
        DELETE FROM file_versions WHERE {_OF_DOCUMENT} AND id <= (
            SELECT id FROM file_versions WHERE {_OF_DOCUMENT} ORDER BY id DESC OFFSET $3 LIMIT 1)
        RETURNING file_key
    """
    return [row["file_key"] for row in await db.rows(delete, *_key(document).values(), kept)]


def _key(document: Row) -> dict[str, int | str]:
    return {"workspace_id": document["workspace_id"], "document_id": document["id"]}
