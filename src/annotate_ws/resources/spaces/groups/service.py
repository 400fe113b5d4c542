from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.core.access.scope import Write, optimistic, reading, writing
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import NotFound
from annotate_ws.kit.paging import PageQuery
from annotate_ws.kit.schemas import differences
from annotate_ws.resources.spaces.groups import repository
from annotate_ws.resources.spaces.groups.schemas import Group, GroupCreate, GroupPage, GroupUpdate
from annotate_ws.resources.spaces.shares import writes as share_writes


@optimistic
async def page(ctx: Context, workspace_id: int, query: PageQuery) -> GroupPage:
    async with reading(ctx, workspace_id) as read:
        groups = await repository.page(read.db, workspace_id, query.after_id(), query.rows)
    return GroupPage.of([shown(read.access, group) for group in groups], query)


@optimistic
async def get(ctx: Context, workspace_id: int, group_id: int) -> Group:
    async with reading(ctx, workspace_id) as read:
        return shown(read.access, await repository.get(read.db, workspace_id, group_id))


async def create(ctx: Context, workspace_id: int, new: GroupCreate) -> Group:
    async with writing(ctx, workspace_id, Action.MANAGE_GROUPS) as write:
        group_id = await write.next_id("group")
        await repository.insert(write.db, workspace_id, group_id, new.name)
        await _set_members(write, group_id, new.member_ids)
        group = await repository.get(write.db, workspace_id, group_id)
        write.record("group.created", group_id, group)
    return group


async def update(ctx: Context, workspace_id: int, group_id: int, wanted: GroupUpdate) -> Group:
    async with writing(ctx, workspace_id) as write:
        write.access.require_to_withdraw(Action.MANAGE_GROUPS)
        group = await repository.get(write.db, workspace_id, group_id)
        ctx.check_version(group.version)
        if changes := differences(group, wanted.given()):
            joining = set(wanted.member_ids or ()) - set(group.member_ids)
            if "name" in changes or joining:
                write.access.require(Action.MANAGE_GROUPS)
            if joining:
                joins = write.access.snapshot.member_id in joining
                await share_writes.check_may_widen(write, caller_joins=joins, group_id=group_id)
            await repository.update(write.db, workspace_id, group_id, wanted.name or group.name)
            if "member_ids" in changes:
                await _set_members(write, group_id, wanted.member_ids)
            group = await repository.get(write.db, workspace_id, group_id)
            write.record("group.updated", group_id, group)
    return group


async def delete(ctx: Context, workspace_id: int, group_id: int) -> None:
    async with writing(ctx, workspace_id, Action.MANAGE_GROUPS) as write:
        ctx.check_version((await repository.get(write.db, workspace_id, group_id)).version)
        await share_writes.end(write, "group_id", [group_id])
        await repository.delete(write.db, workspace_id, group_id)
        write.record("group.deleted", group_id)


async def _set_members(write: Write, group_id: int, member_ids: list[int]) -> None:
    if not await repository.are_members(write.db, write.workspace_id, member_ids):
        raise NotFound("member")
    await repository.set_members(write.db, write.workspace_id, group_id, member_ids, write.revision)


def shown(access: Access, group: Group) -> Group:
    """Return the group as the caller sees it: with a hidden roster, it lists only them."""
    if (own_id := access.only_visible_member_id) is None:
        return group
    seen = [own_id] if own_id in group.member_ids else []
    return group.model_copy(update={"member_ids": seen, "lone_member_id": own_id})
