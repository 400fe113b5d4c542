from itertools import chain

from annotate_ws.core.access.flags import ContentVisibility, gives_more
from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import Write, optimistic, reading, writing
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict, NotFound
from annotate_ws.kit.paging import PageQuery
from annotate_ws.kit.schemas import differences, invalid_field
from annotate_ws.resources.identity.accounts import repository as accounts
from annotate_ws.resources.identity.accounts.schemas import AccountCreate, default_sig
from annotate_ws.resources.spaces.groups import repository as groups
from annotate_ws.resources.spaces.members import invitation, repository, roster
from annotate_ws.resources.spaces.members.schemas import (
    Member,
    MemberCreate,
    MemberPage,
    MemberSelection,
    MemberUpdate,
    RoleAssignment,
)
from annotate_ws.resources.spaces.roles import repository as roles
from annotate_ws.resources.spaces.roles.schemas import ADMIN_ROLE_ID, Role
from annotate_ws.resources.spaces.shares import writes as share_writes
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.accounts import AccountRow

PROFILE_FIELDS = ("first_name", "last_name", "sig")


@optimistic
async def page(ctx: Context, workspace_id: int, query: PageQuery) -> MemberPage:
    async with reading(ctx, workspace_id) as read:
        members = await roster.page(read, query.after_id(), query.rows)
    return MemberPage.of(members, query)


@optimistic
async def get(ctx: Context, workspace_id: int, member_id: int) -> Member:
    async with reading(ctx, workspace_id) as read:
        return await roster.get(read, member_id)


async def add(ctx: Context, workspace_id: int, new: MemberCreate) -> Member:
    async with writing(ctx, workspace_id, Action.ADD_MEMBERS) as write:
        role = await _grantable(write, new.role_id)
        account = await _account_for(ctx, write.db, new)
        if await repository.find_by_account(write.db, workspace_id, account["id"]):
            raise Conflict("this address is already a member", "already_member")
        # Copy no profile from another tenant's account: that would disclose it, and would let the
        # account choose its name here.
        is_ours = ctx.caller.actor.knows(account["id"], account["created_by_id"])
        defaults = dict(account) if is_ours else {"sig": default_sig(new.email)}
        member = await repository.insert(
            write.db,
            workspace_id,
            await write.next_id("member"),
            account_id=account["id"],
            email=new.email,
            role_id=new.role_id,
            sight_since=write.revision,
            **{name: getattr(new, name) or defaults.get(name, "") for name in PROFILE_FIELDS},
        )
        write.record("member.added", member.id, member)
        if new.send_invitation:
            workspace = await workspaces.get(write.db, workspace_id)
            await invitation.send(ctx, write.db, workspace, member, role)
    return member


async def update(
    ctx: Context,
    workspace_id: int,
    member_id: int,
    wanted: MemberUpdate,
    *,
    allow_own: bool = False,
) -> Member:
    """Update a member's names or role.

    With `allow_own`, members may change their own names without `editusers`. The legacy API does
    not pass it.
    """
    async with writing(ctx, workspace_id) as write:
        is_own = allow_own and member_id == write.access.snapshot.member_id
        edits_own_names = is_own and not wanted.given().keys().isdisjoint(PROFILE_FIELDS)
        edit_action = Action.EDIT_OWN_NAMES if edits_own_names else Action.EDIT_MEMBER_NAMES
        write.access.require_to_withdraw(edit_action)
        [member] = await _changeable(write, [member_id])
        ctx.check_version(member.version)
        changes = differences(member, wanted.given())
        if "email" in changes:
            raise invalid_field(
                "email", "is not this member's, and cannot be changed", "email_mismatch"
            )
        if changes.keys() - {"role_id"}:
            write.access.require(edit_action)
        if "role_id" in changes:
            write.access.require_to_withdraw(Action.MANAGE_MEMBERS)
            await _check_may_assign(write, [member_id], wanted.role_id)
            await _restart_history_if_wider(write, [member_id], wanted.role_id)
        if changes:
            member = await repository.update(write.db, workspace_id, member_id, changes)
            write.record("member.updated", member_id, member)
    return member


async def set_role(ctx: Context, workspace_id: int, assignment: RoleAssignment) -> None:
    async with writing(ctx, workspace_id) as write:
        write.access.require_to_withdraw(Action.MANAGE_MEMBERS)
        await _changeable(write, assignment.member_ids)
        ctx.check_version(write.access.snapshot.revision)
        await _check_may_assign(write, assignment.member_ids, assignment.role_id)
        await assign(write, assignment.member_ids, assignment.role_id)


async def remove(ctx: Context, workspace_id: int, member_id: int) -> Member:
    async with writing(ctx, workspace_id) as write:
        write.access.require_to_withdraw(Action.MANAGE_MEMBERS)
        [member] = await _changeable(write, [member_id])
        ctx.check_version(member.version)
        await remove_within(write, [member_id])
    return member


async def remove_many(ctx: Context, workspace_id: int, selection: MemberSelection) -> None:
    async with writing(ctx, workspace_id) as write:
        write.access.require_to_withdraw(Action.MANAGE_MEMBERS)
        await _changeable(write, selection.member_ids)
        ctx.check_version(write.access.snapshot.revision)
        await remove_within(write, selection.member_ids)


async def leave(ctx: Context, workspace_id: int) -> None:
    async with writing(ctx, workspace_id, Action.LEAVE) as write:
        snapshot = write.access.snapshot
        if snapshot.member_id is None:
            raise NotFound("member")
        ctx.check_version(snapshot.revision)
        if snapshot.owner_id == ctx.caller.actor.id:
            raise Conflict("the owner cannot leave: hand the workspace over first", "owner_fixed")
        await remove_within(write, [snapshot.member_id])


async def assign(write: Write, member_ids: list[int], role_id: int) -> None:
    """Set the members' role within an open write. The calling code checks permission."""
    await _restart_history_if_wider(write, member_ids, role_id)
    for member in await repository.set_role(write.db, write.workspace_id, member_ids, role_id):
        write.record("member.updated", member.id, member)


async def remove_within(write: Write, member_ids: list[int]) -> None:
    """Remove members, their shares and their group memberships within an open write.

    The calling code checks permission.
    """
    if await _includes_owner(write, member_ids):
        raise Conflict("the owner cannot be removed", "owner_fixed")
    if write.access.snapshot.has_item_permissions:
        account_ids = await repository.account_ids(write.db, write.workspace_id, member_ids)
        await share_writes.end(write, "account_id", account_ids)
    for group in await groups.drop_members(write.db, write.workspace_id, member_ids):
        write.record("group.updated", group.id, group)
    for member in await repository.delete(write.db, write.workspace_id, member_ids):
        write.record("member.removed", member.id, member)


async def _account_for(ctx: Context, db: Connection, new: MemberCreate) -> AccountRow:
    profile = AccountCreate.model_construct(**new.model_dump(include={"email", *PROFILE_FIELDS}))
    return await accounts.hold_or_insert(db, profile, ctx.caller.actor.tenant_id)


async def _changeable(write: Write, member_ids: list[int]) -> list[Member]:
    """Return the members, or refuse if any of them holds a flag that the caller lacks."""
    members = await repository.get_all(write.db, write.workspace_id, member_ids)
    held = await repository.flags_of_roles(write.db, write.workspace_id, member_ids)
    write.access.require_flags(chain(*held), "change members who hold")
    return members


async def _grantable(write: Write, role_id: int) -> Role:
    role = await roles.get(write.db, write.workspace_id, role_id)
    write.access.require_flags(role.flags.names(), "grant")
    return role


async def _check_may_assign(write: Write, member_ids: list[int], role_id: int) -> None:
    role = await _grantable(write, role_id)
    present = await repository.flags_of_roles(write.db, write.workspace_id, member_ids)
    if any(gives_more(role.flags.names(), than=flags) for flags in present):
        write.access.require(Action.MANAGE_MEMBERS)
    if role_id != ADMIN_ROLE_ID and await _includes_owner(write, member_ids):
        raise Conflict("the owner cannot leave role 0", "owner_fixed")


async def _restart_history_if_wider(write: Write, member_ids: list[int], role_id: int) -> None:
    """Move the history start of members whose new role sees more than their old one.

    The feed then does not show them earlier events about content that they could not see.
    """
    all_roles = await roles.page(write.db, write.workspace_id)
    visibilities = {role.id: ContentVisibility.of(role.flags.names()) for role in all_roles}
    if narrower_role_ids := [
        each for each, visibility in visibilities.items() if visibility < visibilities[role_id]
    ]:
        await roles.restart_history(
            write.db, write.workspace_id, write.revision, narrower_role_ids, member_ids
        )


async def _includes_owner(write: Write, member_ids: list[int]) -> bool:
    owner_id = write.access.snapshot.owner_id
    owner = await repository.find_by_account(write.db, write.workspace_id, owner_id)
    return owner is not None and owner.id in member_ids
