"""apiUpdateWorkspaceUsers.php."""

from annotate_ws.core.context import Context
from annotate_ws.legacy import values
from annotate_ws.legacy.accounts import PROFILE
from annotate_ws.legacy.params import FieldMap, Params
from annotate_ws.resources.spaces.members import service
from annotate_ws.resources.spaces.members.schemas import (
    MemberCreate,
    MemberSelection,
    MemberUpdate,
    RoleAssignment,
)
from annotate_ws.resources.spaces.workspace_flows.creation import given_or_private

_ROLE: FieldMap = {"role_id": ("roleid", values.number)}
_SELECTION: FieldMap = {"member_ids": ("userids", values.numbers)}
MEMBER: FieldMap = {"email": ("email", values.address), **PROFILE, **_ROLE}


async def change(ctx: Context, params: Params) -> str:
    action = params.choice("action", _ACTIONS)
    async with given_or_private(ctx, params.workspace_id) as workspace_id:
        return await action(ctx, workspace_id, params)


async def _add(ctx: Context, workspace_id: int, params: Params) -> str:
    new = params.build(MemberCreate, MEMBER, send_invitation=not params.is_on("noemail"))
    member = await service.add(ctx, workspace_id, new)
    return f"OK {member.id} added {member.email}"


async def _update(ctx: Context, workspace_id: int, params: Params) -> str:
    member_id = params.required("userid", values.number)
    member = await service.update(ctx, workspace_id, member_id, params.build(MemberUpdate, MEMBER))
    return f"OK {member.id} {member.email} updated"


async def _delete(ctx: Context, workspace_id: int, params: Params) -> str:
    member = await service.remove(ctx, workspace_id, params.required("userid", values.number))
    return f"OK {member.id} {member.email} removed"


async def _set_role(ctx: Context, workspace_id: int, params: Params) -> str:
    await service.set_role(ctx, workspace_id, params.build(RoleAssignment, {**_SELECTION, **_ROLE}))
    return "OK set roles"


async def _remove_selected(ctx: Context, workspace_id: int, params: Params) -> str:
    await service.remove_many(ctx, workspace_id, params.build(MemberSelection, _SELECTION))
    return "OK removed users"


_ACTIONS = {
    "add": _add,
    "update": _update,
    "delete": _delete,
    "setrole": _set_role,
    "removesel": _remove_selected,
}
