from typing import Any

from annotate_ws.resources.content import repository as content
from annotate_ws.resources.documents.schemas import DocumentQuery
from annotate_ws.storage.db.connection import Conditions, Connection, Row
from annotate_ws.storage.db.tables.content import DocumentRow

_DAY_CREATED = "(created_at AT TIME ZONE 'UTC')::date"


async def find(db: Connection, workspace_id: int, document_id: str) -> Row | None:
    return await db.find(DocumentRow, workspace_id=workspace_id, id=document_id)


def narrow(query: DocumentQuery, where: Conditions) -> None:
    if query.created_from:
        where.add(f"{_DAY_CREATED} >= {{}}", query.created_from)
    if query.created_to:
        where.add(f"{_DAY_CREATED} <= {{}}", query.created_to)
    if query.doctype_id is not None:
        where.add("doctype_id = {}", query.doctype_id)
    if query.doctag_id is not None:
        where.add("{} = ANY(doctag_ids)", query.doctag_id)
    if query.tag:
        where.add("{} = ANY(tags)", query.tag)
    if query.owner:
        where.add("owner = {}", query.owner)


async def insert(db: Connection, **values: Any) -> Row:
    return await content.insert(db, DocumentRow, **values)


async def update(
    db: Connection, workspace_id: int, document_id: str, changes: dict[str, Any]
) -> Row:
    return await content.update(db, DocumentRow, changes, workspace_id=workspace_id, id=document_id)


async def any_of_doctype(
    db: Connection, workspace_id: int, doctype_id: int, filling: list[str] | None = None
) -> bool:
    """Whether a document has this doctype and, if fields are named, a value for one of them."""
    select = """
        SELECT EXISTS (SELECT FROM documents WHERE workspace_id = $1 AND doctype_id = $2
                       AND ($3::text[] IS NULL OR fields ?| $3))
    """
    return bool(await db.value(select, workspace_id, doctype_id, filling))


async def rename_fields(
    db: Connection, workspace_id: int, doctype_id: int, new_names: dict[str, str]
) -> list[Row]:
    """All at once, so that two fields can swap names."""
    update = """
        UPDATE documents SET version = version + 1, fields = (
            SELECT jsonb_object_agg(coalesce($3::jsonb ->> key, key), value) FROM jsonb_each(fields)
        )
        WHERE workspace_id = $1 AND doctype_id = $2 AND fields ?| $4::text[] RETURNING *
    """
    return await db.rows(update, workspace_id, doctype_id, new_names, list(new_names))


async def drop_doctag(db: Connection, workspace_id: int, doctag_id: int) -> list[Row]:
    update = """
        UPDATE documents SET doctag_ids = array_remove(doctag_ids, $2), version = version + 1
        WHERE workspace_id = $1 AND $2 = ANY(doctag_ids) RETURNING *
    """
    return await db.rows(update, workspace_id, doctag_id)
