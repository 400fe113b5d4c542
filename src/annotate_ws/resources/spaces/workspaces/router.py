from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.marks import once_per_revision
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.spaces.workspaces import creation, service
from annotate_ws.resources.spaces.workspaces.schemas import (
    Workspace,
    WorkspaceCreate,
    WorkspaceDetails,
    WorkspacePage,
    WorkspaceQuery,
    WorkspaceUpdate,
)

router = resource_router("workspaces")


@router.get("/workspaces", summary="List workspaces")
async def workspaces_list(ctx: Ctx, query: Annotated[WorkspaceQuery, Query()]) -> WorkspacePage:
    """Returns the workspaces that you can enter, in order of id. Private ones are not listed."""
    return await service.page(ctx, query)


@router.post("/workspaces", summary="Create a workspace", status_code=201)
@idempotent
async def workspaces_create(ctx: Ctx, body: WorkspaceCreate) -> Workspace:
    """You become its owner: member 1, in role 0. With `master_id` it is a mirror."""
    return await creation.create(ctx, body)


@router.get(IN_WORKSPACE, summary="Get a workspace")
async def workspaces_get(ctx: Ctx, workspace_id: PathId) -> Workspace:
    """To an outsider, a workspace looks the same as one that does not exist."""
    return await service.get(ctx, workspace_id)


@router.patch(IN_WORKSPACE, summary="Update a workspace")
async def workspaces_update(ctx: Ctx, workspace_id: PathId, body: WorkspaceUpdate) -> Workspace:
    """Needs `adminws`. Only the owner, or an admin over the owner, may change `owner`."""
    return await service.update(ctx, workspace_id, body)


@router.delete(IN_WORKSPACE, summary="Delete a workspace", status_code=204)
async def workspaces_delete(ctx: Ctx, workspace_id: PathId) -> None:
    """Deletes everything in it for good, files included. For the owner, or an admin over them."""
    await service.delete(ctx, workspace_id)


@router.get(f"{IN_WORKSPACE}/details", summary="Get a workspace's details")
@once_per_revision
async def workspaces_details(
    ctx: Ctx,
    workspace_id: PathId,
    all_members: Annotated[bool, Query(description="Every member, not only the first 50.")] = False,
) -> WorkspaceDetails:
    """Returns its settings, members, groups, roles, doctypes and doctags in one call."""
    return await service.details(ctx, workspace_id, all_members=all_members)


@router.put("/me/private-workspace", summary="Get or make your private workspace")
async def workspaces_ensure_private(ctx: Ctx) -> Workspace:
    """Returns the workspace that legacy calls with no `ws` use, and makes it if there is none."""
    return await creation.ensure_private(ctx)
