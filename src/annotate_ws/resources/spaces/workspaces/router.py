from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.spaces.workspaces import service
from annotate_ws.resources.spaces.workspaces.schemas import (
    Workspace,
    WorkspacePage,
    WorkspaceQuery,
)

router = resource_router("workspaces")


@router.get("/workspaces", summary="List workspaces")
async def workspaces_list(ctx: Ctx, query: Annotated[WorkspaceQuery, Query()]) -> WorkspacePage:
    """Returns the workspaces that you can enter, in order of id. Private ones are not listed."""
    return await service.page(ctx, query)


@router.get(IN_WORKSPACE, summary="Get a workspace")
async def workspaces_get(ctx: Ctx, workspace_id: PathId) -> Workspace:
    """To an outsider, a workspace looks the same as one that does not exist."""
    return await service.get(ctx, workspace_id)
