from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.spaces.mirrors import service
from annotate_ws.resources.spaces.workspaces.schemas import WorkspacePage

router = resource_router("mirrors", f"{IN_WORKSPACE}/mirrors")


@router.get("", summary="List a workspace's mirrors")
async def mirrors_list(
    ctx: Ctx, workspace_id: PathId, query: Annotated[PageQuery, Query()]
) -> WorkspacePage:
    """Needs `adminws` in the master. To make a mirror, create a workspace with a `master_id`."""
    return await service.page(ctx, workspace_id, query)


@router.delete("/{mirror_id}", summary="Detach a mirror", status_code=204)
async def mirrors_detach(ctx: Ctx, workspace_id: PathId, mirror_id: PathId) -> None:
    """It keeps its members and becomes an empty workspace. Needs `adminws` in the master."""
    await service.detach(ctx, workspace_id, mirror_id)
