from typing import Any

from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.library.doctags.schemas import Doctag
from annotate_ws.storage.db.connection import Connection, parse, parse_many
from annotate_ws.storage.db.rows.content import DocumentRow
from annotate_ws.storage.db.rows.workspaces import DoctagRow


async def page(
    db: Connection, workspace_id: int, after: int = -1, limit: int | None = None
) -> list[Doctag]:
    return await parse_many(Doctag, await db.page(DoctagRow, workspace_id, after, limit))


async def get(db: Connection, workspace_id: int, doctag_id: int) -> Doctag:
    if (row := await db.find(DoctagRow, workspace_id=workspace_id, id=doctag_id)) is None:
        raise NotFound("doctag")
    return parse(Doctag, row)


async def insert(
    db: Connection, workspace_id: int, doctag_id: int, values: dict[str, Any]
) -> Doctag:
    return parse(
        Doctag, await db.insert(DoctagRow, workspace_id=workspace_id, id=doctag_id, **values)
    )


async def update(
    db: Connection, workspace_id: int, doctag_id: int, changes: dict[str, Any]
) -> Doctag:
    return parse(
        Doctag, await db.update(DoctagRow, changes, workspace_id=workspace_id, id=doctag_id)
    )


async def delete(db: Connection, workspace_id: int, doctag_id: int) -> None:
    await db.delete(DoctagRow, workspace_id=workspace_id, id=doctag_id)


async def remove_from_documents(
    db: Connection, workspace_id: int, doctag_id: int
) -> list[DocumentRow]:
    update = """
        UPDATE documents SET doctag_ids = array_remove(doctag_ids, $2), version = version + 1
        WHERE workspace_id = $1 AND $2 = ANY(doctag_ids) RETURNING *
    """
    return await db.rows(DocumentRow, update, workspace_id, doctag_id)
