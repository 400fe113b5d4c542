from typing import Any

from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.library.doctypes.schemas import Doctype
from annotate_ws.storage.db.connection import Connection, parse, parse_all
from annotate_ws.storage.db.tables.workspaces import DoctypeRow


async def page(
    db: Connection, workspace_id: int, after: int = -1, limit: int | None = None
) -> list[Doctype]:
    return parse_all(Doctype, await db.page(DoctypeRow, workspace_id, after, limit))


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
