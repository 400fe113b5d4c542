from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathContentId, PathId
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.queries.explain import service
from annotate_ws.resources.queries.explain.schemas import Grant, GrantPage

router = resource_router("access", IN_WORKSPACE)

Paging = Annotated[PageQuery, Query()]


@router.get("/access", summary="Explain your access to a workspace")
async def access_to_workspace(ctx: Ctx, workspace_id: PathId) -> Grant:
    """Returns every action, whether you may take it, and the flag or refusal that decides it."""
    return await service.own_grant(ctx, workspace_id)


@router.get("/folders/{folder_id}/access", summary="Explain your access to a folder")
async def access_to_folder(ctx: Ctx, workspace_id: PathId, folder_id: PathContentId) -> Grant:
    """Returns what you may do with it. Deleting and moving take account of what is inside."""
    return await service.own_grant(ctx, workspace_id, folder_id=folder_id)


@router.get("/documents/{document_id}/access", summary="Explain your access to a document")
async def access_to_document(ctx: Ctx, workspace_id: PathId, document_id: PathContentId) -> Grant:
    """Returns what you may do with it and its notes, taking account of its doctype."""
    return await service.own_grant(ctx, workspace_id, document_id=document_id)


@router.get("/grants", summary="List who has access to a workspace")
async def access_list_for_workspace(ctx: Ctx, workspace_id: PathId, query: Paging) -> GrantPage:
    """Returns its members, guests and admins, then those of each mirror. Needs `adminws`."""
    return await service.grants(ctx, workspace_id, query)


@router.get("/folders/{folder_id}/grants", summary="List who has access to a folder")
async def access_list_for_folder(
    ctx: Ctx, workspace_id: PathId, folder_id: PathContentId, query: Paging
) -> GrantPage:
    """Returns everyone who sees it, here or through a mirror. Needs `adminws`."""
    return await service.grants(ctx, workspace_id, query, folder_id=folder_id)


@router.get("/documents/{document_id}/grants", summary="List who has access to a document")
async def access_list_for_document(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, query: Paging
) -> GrantPage:
    """Returns everyone who sees it, here or through a mirror. Needs `adminws`."""
    return await service.grants(ctx, workspace_id, query, document_id=document_id)
