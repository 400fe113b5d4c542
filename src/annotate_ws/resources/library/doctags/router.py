from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.library.content.schemas import ContentLabelQuery
from annotate_ws.resources.library.doctags import service
from annotate_ws.resources.library.doctags.schemas import (
    Doctag,
    DoctagCreate,
    DoctagPage,
    DoctagUpdate,
)

router = resource_router("doctags", f"{IN_WORKSPACE}/doctags")


@router.get("", summary="List doctags")
async def doctags_list(
    ctx: Ctx, workspace_id: PathId, query: Annotated[ContentLabelQuery, Query()]
) -> DoctagPage:
    """Returns the workspace's doctags in order of id."""
    return await service.page(ctx, workspace_id, query)


@router.post("", summary="Create a doctag", status_code=201)
@idempotent
async def doctags_create(ctx: Ctx, workspace_id: PathId, body: DoctagCreate) -> Doctag:
    """Makes a coloured label for documents. Needs `edittags`."""
    return await service.create(ctx, workspace_id, body)


@router.get("/{doctag_id}", summary="Get a doctag")
async def doctags_get(ctx: Ctx, workspace_id: PathId, doctag_id: PathId) -> Doctag:
    """Returns one label with its colour."""
    return await service.get(ctx, workspace_id, doctag_id)


@router.patch("/{doctag_id}", summary="Update a doctag")
async def doctags_update(
    ctx: Ctx, workspace_id: PathId, doctag_id: PathId, body: DoctagUpdate
) -> Doctag:
    """Renames or recolours the label. Needs `edittags`."""
    return await service.update(ctx, workspace_id, doctag_id, body)


@router.delete("/{doctag_id}", summary="Delete a doctag", status_code=204)
async def doctags_delete(ctx: Ctx, workspace_id: PathId, doctag_id: PathId) -> None:
    """Deletes the label and takes it off every document. Needs `edittags`."""
    await service.delete(ctx, workspace_id, doctag_id)
