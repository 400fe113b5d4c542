from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.spaces.workspace_flows import creation
from annotate_ws.resources.spaces.workspace_flows import service as workspace_flows
from annotate_ws.resources.spaces.workspaces.schemas import (
    Workspace,
    WorkspaceCreate,
    WorkspaceUpdate,
)

router = resource_router("workspaces")


@router.post("/workspaces", summary="Create a workspace", status_code=201)
@idempotent
async def workspaces_create(ctx: Ctx, body: WorkspaceCreate) -> Workspace:
    """You become its owner: member 1, in role 0. With `master_id` it is a mirror."""
    return await creation.create_or_mirror(ctx, body)


@router.patch(IN_WORKSPACE, summary="Update a workspace")
async def workspaces_update(ctx: Ctx, workspace_id: PathId, body: WorkspaceUpdate) -> Workspace:
    """Needs `adminws`. Only the owner, or an admin over the owner, may change `owner`."""
    return await workspace_flows.update(ctx, workspace_id, body)


@router.delete(IN_WORKSPACE, summary="Delete a workspace", status_code=204)
async def workspaces_delete(ctx: Ctx, workspace_id: PathId) -> None:
    """Deletes everything in it for good, files included. For the owner, or an admin over them."""
    await workspace_flows.delete(ctx, workspace_id)


@router.put("/me/private-workspace", summary="Get or make your private workspace")
async def workspaces_ensure_private(ctx: Ctx) -> Workspace:
    """Returns the workspace that legacy calls with no `ws` use, and makes it if there is none."""
    return await creation.ensure_private(ctx)
