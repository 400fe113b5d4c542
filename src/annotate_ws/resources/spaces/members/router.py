from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.spaces.members import service
from annotate_ws.resources.spaces.members.schemas import (
    Member,
    MemberCreate,
    MemberPage,
    MemberSelection,
    MemberUpdate,
    RoleAssignment,
)

router = resource_router("members", IN_WORKSPACE)


@router.get("/members", summary="List members")
async def members_list(
    ctx: Ctx, workspace_id: PathId, query: Annotated[PageQuery, Query()]
) -> MemberPage:
    """Returns the workspace's members in order of id, or only you if the roster is hidden."""
    return await service.page(ctx, workspace_id, query)


@router.post("/members", summary="Add a member", status_code=201)
@idempotent
async def members_add(ctx: Ctx, workspace_id: PathId, body: MemberCreate) -> Member:
    """Needs `sharews`. Refused with `already_member` if the address is one."""
    return await service.add(ctx, workspace_id, body)


@router.get("/members/{member_id}", summary="Get a member")
async def members_get(ctx: Ctx, workspace_id: PathId, member_id: PathId) -> Member:
    """Returns one member. Names and sig belong to the membership, not to the account."""
    return await service.get(ctx, workspace_id, member_id)


@router.patch("/members/{member_id}", summary="Update a member")
async def members_update(
    ctx: Ctx, workspace_id: PathId, member_id: PathId, body: MemberUpdate
) -> Member:
    """Another's names and sig need `editusers`, and a role `useradmin`. The owner keeps role 0."""
    return await service.update(ctx, workspace_id, member_id, body, allow_own=True)


@router.delete("/members/{member_id}", summary="Remove a member", status_code=204)
async def members_remove(ctx: Ctx, workspace_id: PathId, member_id: PathId) -> None:
    """The member leaves every group, and their content stays. Needs `useradmin`."""
    await service.remove(ctx, workspace_id, member_id)


@router.post("/leave", summary="Leave the workspace", status_code=204)
async def members_leave(ctx: Ctx, workspace_id: PathId) -> None:
    """Your content stays. The owner cannot leave. `If-Match` takes the details' ETag."""
    await service.leave(ctx, workspace_id)


@router.post("/set-member-roles", summary="Set the role of several members", status_code=204)
async def members_set_role(ctx: Ctx, workspace_id: PathId, body: RoleAssignment) -> None:
    """Applies to all or to none. Needs `useradmin`. `If-Match` takes the details' ETag."""
    await service.set_role(ctx, workspace_id, body)


@router.post("/remove-members", summary="Remove several members", status_code=204)
async def members_remove_many(ctx: Ctx, workspace_id: PathId, body: MemberSelection) -> None:
    """Applies to all or to none. Needs `useradmin`. `If-Match` takes the details' ETag."""
    await service.remove_many(ctx, workspace_id, body)
