"""The members page: adding and removing members, changing roles, editing one's names, leaving."""

from typing import NamedTuple

from starlette.responses import Response

from annotate_ws.core.access import service as access
from annotate_ws.core.access.service import Action
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Forbidden, Invalid, NotFound, Refusal
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.spaces.members import service
from annotate_ws.resources.spaces.members.schemas import Member, MemberCreate, MemberUpdate
from annotate_ws.resources.spaces.roles import service as roles
from annotate_ws.resources.spaces.roles.schemas import Role
from annotate_ws.resources.spaces.workspace_flows import service as workspace_flows
from annotate_ws.resources.spaces.workspaces.schemas import WorkspaceUpdate
from annotate_ws.web import feedback, layout, links
from annotate_ws.web.feedback import Failure
from annotate_ws.web.form_data import FormValues, chosen_id, with_form_labels, with_version_check
from annotate_ws.web.layout import Layout
from annotate_ws.web.rendering import see_other
from annotate_ws.web.visit import Visit, build

_FIELDS = ("do", "member", "version", "email", "role", "mail", *service.PROFILE_FIELDS)
_LABELS = {"email": "email address", "first_name": "first name", "last_name": "last name"}


class Entry(NamedTuple):
    """A member, and what the viewer may do to them."""

    member: Member
    role: Role
    is_owner: bool
    may_remove: bool
    other_roles: list[Role]


async def show(visit: Visit, failure: Failure | None = None) -> Response:
    ctx, workspace_id, after = visit.ctx, visit.workspace_id, visit.param("after")
    async with ctx.transaction(read_only=True):
        page_layout = await layout.load(ctx, workspace_id)
        members = await service.page(ctx, workspace_id, build(PageQuery, cursor=after or None))
        all_roles = (await roles.page(ctx, workspace_id, PageQuery().unlimited())).items
    flags = {role.id: role.flags.names() for role in all_roles}
    assignable = [role for role in all_roles if page_layout.rights.covers(flags[role.id])]
    return visit.render(
        "members.html",
        failure.refusal.status if failure else 200,
        layout=page_layout,
        members=members,
        entries=_entries(page_layout, members.items, all_roles),
        roles=assignable if page_layout.rights.allows(Action.ADD_MEMBERS) else [],
        may_rename=page_layout.rights.allows(Action.EDIT_OWN_NAMES),
        may_leave=page_layout.rights.allows(Action.LEAVE),
        after=after,
        failure=failure,
        confirmation=feedback.confirmation(visit),
    )


async def submit(visit: Visit) -> Response:
    ctx, workspace_id = visit.ctx, visit.workspace_id
    async with visit.form() as form:
        submitted = {name: form.text(name) or "" for name in _FIELDS}
    try:
        done = await _carry_out(ctx, workspace_id, submitted)
    except Refusal as refusal:
        return await show(
            visit, Failure(submitted["do"], with_form_labels(refusal, _LABELS), submitted)
        )
    if not await _is_still_member(ctx, workspace_id):
        return see_other(links.workspaces())
    return see_other(links.within(workspace_id, "members", after=visit.param("after"), done=done))


async def _carry_out(ctx: Context, workspace_id: int, submitted: FormValues) -> str:
    """Perform the form's action, and return the key of the confirmation to show."""
    match submitted["do"]:
        case "add":
            new = build(
                MemberCreate,
                email=submitted["email"].strip(),
                role_id=chosen_id(submitted, "role"),
                send_invitation=bool(submitted["mail"]),
            )
            await service.add(ctx, workspace_id, new)
            return "member-added"
        case "change":
            member_id = chosen_id(submitted, "member")
            wanted = MemberUpdate(role_id=chosen_id(submitted, "role"))
            await service.update(
                with_version_check(ctx, submitted), workspace_id, member_id, wanted
            )
            return "role-changed"
        case "remove":
            await service.remove(ctx, workspace_id, chosen_id(submitted, "member"))
            return "member-removed"
        case "names":
            member_id = chosen_id(submitted, "member")
            names = build(
                MemberUpdate, **{name: submitted[name] for name in service.PROFILE_FIELDS}
            )
            await service.update(
                with_version_check(ctx, submitted), workspace_id, member_id, names, allow_own=True
            )
            return "names-saved"
        case "leave":
            await service.leave(ctx, workspace_id)
            return "member-removed"
        case "hide_roster" | "show_roster" as chosen:
            hiding = WorkspaceUpdate(hide_roster=chosen == "hide_roster")
            await workspace_flows.update(ctx, workspace_id, hiding)
            return chosen
    raise Invalid("the form does not say what to do")


def _entries(page_layout: Layout, members: list[Member], all_roles: list[Role]) -> list[Entry]:
    rights, owner = page_layout.rights, getattr(page_layout.workspace, "owner", None)
    by_id = {role.id: role for role in all_roles}
    flags = {role.id: role.flags.names() for role in all_roles}
    others = {
        held: [
            role
            for role in all_roles
            if role.id != held and rights.may_assign(flags[role.id], held=flags[held])
        ]
        for held in {member.role_id for member in members}
    }

    def entry(member: Member) -> Entry:
        role = by_id[member.role_id]
        if member.email == owner:
            return Entry(member, role, is_owner=True, may_remove=False, other_roles=[])
        return Entry(member, role, False, rights.may_manage(flags[role.id]), others[role.id])

    return [entry(member) for member in members]


async def _is_still_member(ctx: Context, workspace_id: int) -> bool:
    try:
        return not (await access.rights(ctx, workspace_id)).is_guest
    except (NotFound, Forbidden):
        return False
