from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.spaces.groups import service
from annotate_ws.resources.spaces.groups.schemas import Group, GroupCreate, GroupPage, GroupUpdate

router = resource_router("groups", f"{IN_WORKSPACE}/groups")


@router.get("", summary="List groups")
async def groups_list(
    ctx: Ctx, workspace_id: PathId, query: Annotated[PageQuery, Query()]
) -> GroupPage:
    """Returns the workspace's groups in order of id."""
    return await service.page(ctx, workspace_id, query)


@router.post("", summary="Create a group", status_code=201)
@idempotent
async def groups_create(ctx: Ctx, workspace_id: PathId, body: GroupCreate) -> Group:
    """Makes a named set of current members. Needs `useradmin`."""
    return await service.create(ctx, workspace_id, body)


@router.get("/{group_id}", summary="Get a group")
async def groups_get(ctx: Ctx, workspace_id: PathId, group_id: PathId) -> Group:
    """Returns one group with the ids of its members."""
    return await service.get(ctx, workspace_id, group_id)


@router.patch("/{group_id}", summary="Update a group")
async def groups_update(
    ctx: Ctx, workspace_id: PathId, group_id: PathId, body: GroupUpdate
) -> Group:
    """Renames the group or replaces its members. Needs `useradmin`."""
    return await service.update(ctx, workspace_id, group_id, body)


@router.delete("/{group_id}", summary="Delete a group", status_code=204)
async def groups_delete(ctx: Ctx, workspace_id: PathId, group_id: PathId) -> None:
    """Deletes the group; its members stay in the workspace. Needs `useradmin`."""
    await service.delete(ctx, workspace_id, group_id)
