from typing import Annotated

from fastapi import Body, Query

from annotate_ws.http.typed.dependencies import Ctx, PathContentId, PathId
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.library.trash import service
from annotate_ws.resources.library.trash.schemas import (
    Restoration,
    RestoredItem,
    TrashItem,
    TrashPage,
)

folders_router = resource_router("folders", IN_WORKSPACE)
documents_router = resource_router("documents", IN_WORKSPACE)
router = resource_router("trash", IN_WORKSPACE)


@folders_router.delete("/folders/{folder_id}", summary="Delete a folder", status_code=204)
async def folders_delete(ctx: Ctx, workspace_id: PathId, folder_id: PathContentId) -> None:
    """Deletes everything below it too. Needs `purge`, or `upload` if it is all your own."""
    await service.delete_folder(ctx, workspace_id, folder_id)


@documents_router.delete("/documents/{document_id}", summary="Delete a document", status_code=204)
async def documents_delete(ctx: Ctx, workspace_id: PathId, document_id: PathContentId) -> None:
    """Deletes its file and notes too. Needs `purge`, or `upload` for your own."""
    await service.delete_document(ctx, workspace_id, document_id)


@router.post("/folders/{folder_id}/trash", summary="Put a folder in the trash")
async def trash_folder(ctx: Ctx, workspace_id: PathId, folder_id: PathContentId) -> TrashItem:
    """Everything below it goes too. It takes the same rights as deleting."""
    return await service.put_in(ctx, workspace_id, "folder", folder_id)


@router.post("/documents/{document_id}/trash", summary="Put a document in the trash")
async def trash_document(ctx: Ctx, workspace_id: PathId, document_id: PathContentId) -> TrashItem:
    """Its notes, shares and earlier files go too. It takes the same rights as deleting."""
    return await service.put_in(ctx, workspace_id, "document", document_id)


@router.get("/trash", summary="List the trash")
async def trash_list(
    ctx: Ctx, workspace_id: PathId, query: Annotated[PageQuery, Query()]
) -> TrashPage:
    """Returns the trashed items that you would see where they were, the latest first."""
    return await service.page(ctx, workspace_id, query)


@router.get("/trash/{item_id}", summary="Get an item in the trash")
async def trash_get(ctx: Ctx, workspace_id: PathId, item_id: PathContentId) -> TrashItem:
    """Finds only an item that was itself put in the trash, not the items below it."""
    return await service.get(ctx, workspace_id, item_id)


@router.delete("/trash/{item_id}", summary="Purge an item from the trash", status_code=204)
async def trash_purge(ctx: Ctx, workspace_id: PathId, item_id: PathContentId) -> None:
    """Deletes it for good. What was trashed separately from it stays."""
    await service.purge(ctx, workspace_id, item_id)


@router.post("/trash/{item_id}/restore", summary="Restore an item from the trash")
async def trash_restore(
    ctx: Ctx,
    workspace_id: PathId,
    item_id: PathContentId,
    body: Annotated[Restoration, Body(default_factory=Restoration)],
) -> RestoredItem:
    """Brings back ids, notes, fields and shares. If its parent is gone, name a destination."""
    return await service.restore(ctx, workspace_id, item_id, body)
