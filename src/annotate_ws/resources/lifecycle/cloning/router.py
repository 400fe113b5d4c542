from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.lifecycle.cloning import service
from annotate_ws.resources.lifecycle.cloning.schemas import WorkspaceClone
from annotate_ws.resources.spaces.workspaces.schemas import Workspace

router = resource_router("workspaces", IN_WORKSPACE)


@router.post("/clone", summary="Clone a workspace", status_code=201)
@idempotent
async def workspaces_clone(ctx: Ctx, workspace_id: PathId, body: WorkspaceClone) -> Workspace:
    """Copies its roles, doctypes, doctags, settings and folder tree, but no documents.

    You own the copy and every folder in it. Restricted folders stay restricted, and the clone of a
    mirror leaves them out with all that is in them. Needs `adminws`.
    """
    return await service.clone(ctx, workspace_id, body)
