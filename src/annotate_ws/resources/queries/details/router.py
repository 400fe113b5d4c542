from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.marks import cached
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.queries.details import service as details
from annotate_ws.resources.queries.details.schemas import WorkspaceDetails

router = resource_router("workspaces")


@router.get(f"{IN_WORKSPACE}/details", summary="Get a workspace's details")
@cached
async def workspaces_details(
    ctx: Ctx,
    workspace_id: PathId,
    all_members: Annotated[bool, Query(description="Every member, not only the first 50.")] = False,
) -> WorkspaceDetails:
    """Returns its settings, members, groups, roles, doctypes and doctags in one call."""
    return await details.get(ctx, workspace_id, all_members=all_members)
