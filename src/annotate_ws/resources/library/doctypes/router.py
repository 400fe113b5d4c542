from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.library.content.schemas import ContentLabelQuery
from annotate_ws.resources.library.doctypes import service
from annotate_ws.resources.library.doctypes.schemas import (
    Doctype,
    DoctypeCreate,
    DoctypePage,
    DoctypeUpdate,
)

router = resource_router("doctypes", f"{IN_WORKSPACE}/doctypes")


@router.get("", summary="List doctypes")
async def doctypes_list(
    ctx: Ctx, workspace_id: PathId, query: Annotated[ContentLabelQuery, Query()]
) -> DoctypePage:
    """Returns the workspace's doctypes in order of id."""
    return await service.page(ctx, workspace_id, query)


@router.post("", summary="Create a doctype", status_code=201)
@idempotent
async def doctypes_create(ctx: Ctx, workspace_id: PathId, body: DoctypeCreate) -> Doctype:
    """Makes a document type, whose custom fields its documents can fill. Needs `adminws`."""
    return await service.create(ctx, workspace_id, body)


@router.get("/{doctype_id}", summary="Get a doctype")
async def doctypes_get(ctx: Ctx, workspace_id: PathId, doctype_id: PathId) -> Doctype:
    """Returns one document type with its custom fields."""
    return await service.get(ctx, workspace_id, doctype_id)


@router.patch("/{doctype_id}", summary="Update a doctype")
async def doctypes_update(
    ctx: Ctx, workspace_id: PathId, doctype_id: PathId, body: DoctypeUpdate
) -> Doctype:
    """Changes the fields that you send. Needs `adminws`."""
    return await service.update(ctx, workspace_id, doctype_id, body)


@router.delete("/{doctype_id}", summary="Delete a doctype", status_code=204)
async def doctypes_delete(ctx: Ctx, workspace_id: PathId, doctype_id: PathId) -> None:
    """Needs `adminws`. Refused with `doctype_in_use` while a document has it."""
    await service.delete(ctx, workspace_id, doctype_id)
