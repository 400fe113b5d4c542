from typing import Any

from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.library.doctypes.schemas import Doctype
from annotate_ws.storage.db.connection import Connection, parse, parse_many
from annotate_ws.storage.db.rows.content import DocumentRow
from annotate_ws.storage.db.rows.workspaces import DoctypeRow


async def page(
    db: Connection, workspace_id: int, after: int = -1, limit: int | None = None
) -> list[Doctype]:
    return await parse_many(Doctype, await db.page(DoctypeRow, workspace_id, after, limit))


async def get(db: Connection, workspace_id: int, doctype_id: int) -> Doctype:
    if (row := await db.find(DoctypeRow, workspace_id=workspace_id, id=doctype_id)) is None:
        raise NotFound("doctype")
    return parse(Doctype, row)


async def insert(
    db: Connection, workspace_id: int, doctype_id: int, values: dict[str, Any]
) -> Doctype:
    return parse(
        Doctype, await db.insert(DoctypeRow, workspace_id=workspace_id, id=doctype_id, **values)
    )


async def update(
    db: Connection, workspace_id: int, doctype_id: int, changes: dict[str, Any]
) -> Doctype:
    return parse(
        Doctype, await db.update(DoctypeRow, changes, workspace_id=workspace_id, id=doctype_id)
    )


async def delete(db: Connection, workspace_id: int, doctype_id: int) -> None:
    await db.delete(DoctypeRow, workspace_id=workspace_id, id=doctype_id)


async def any_document_has(
    db: Connection, workspace_id: int, doctype_id: int, filling: list[str] | None = None
) -> bool:
    """Whether a document has this doctype and, if fields are named, a value for one of them."""
    select = """
        SELECT EXISTS (SELECT FROM documents WHERE workspace_id = $1 AND doctype_id = $2
                       AND ($3::text[] IS NULL OR fields ?| $3))
    """
    return bool(await db.value(select, workspace_id, doctype_id, filling))


async def rename_document_fields(
    db: Connection, workspace_id: int, doctype_id: int, new_names: dict[str, str]
) -> list[DocumentRow]:
    """Rename fields in the doctype's documents, all at once so that two can swap names."""
    update = """
        UPDATE documents SET version = version + 1, fields = (
            SELECT jsonb_object_agg(coalesce($3::jsonb ->> key, key), value) FROM jsonb_each(fields)
        )
        WHERE workspace_id = $1 AND doctype_id = $2 AND fields ?| $4::text[] RETURNING *
    """
    return await db.rows(DocumentRow, update, workspace_id, doctype_id, new_names, list(new_names))
