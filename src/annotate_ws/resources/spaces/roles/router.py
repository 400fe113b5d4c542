from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.spaces.roles import service
from annotate_ws.resources.spaces.roles.schemas import Role, RoleCreate, RolePage, RoleUpdate

router = resource_router("roles", f"{IN_WORKSPACE}/roles")


@router.get("", summary="List roles")
async def roles_list(
    ctx: Ctx, workspace_id: PathId, query: Annotated[PageQuery, Query()]
) -> RolePage:
    """Returns the workspace's roles in order of id."""
    return await service.page(ctx, workspace_id, query)


@router.post("", summary="Create a role", status_code=201)
@idempotent
async def roles_create(ctx: Ctx, workspace_id: PathId, body: RoleCreate) -> Role:
    """Needs `rolesadmin`. Without `adminws` you can grant only flags that you hold."""
    return await service.create(ctx, workspace_id, body)


@router.get("/{role_id}", summary="Get a role")
async def roles_get(ctx: Ctx, workspace_id: PathId, role_id: PathId) -> Role:
    """Returns one role with all 25 of its flags."""
    return await service.get(ctx, workspace_id, role_id)


@router.patch("/{role_id}", summary="Update a role")
async def roles_update(ctx: Ctx, workspace_id: PathId, role_id: PathId, body: RoleUpdate) -> Role:
    """Changes the name and the flags that you send. Needs `rolesadmin`. Role 0 keeps its flags."""
    return await service.update(ctx, workspace_id, role_id, body)


@router.delete("/{role_id}", summary="Delete a role", status_code=204)
async def roles_delete(ctx: Ctx, workspace_id: PathId, role_id: PathId) -> None:
    """Needs `rolesadmin`. Refused for role 0, and with `role_in_use` while a member has it."""
    await service.delete(ctx, workspace_id, role_id)
