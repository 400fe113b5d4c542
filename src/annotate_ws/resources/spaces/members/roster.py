"""The members and groups as a caller sees them. Of a hidden roster, that is only themselves."""

from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.scope import Read
from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.spaces.groups.schemas import Group
from annotate_ws.resources.spaces.members import repository
from annotate_ws.resources.spaces.members.schemas import Member


async def page(read: Read, after: int = -1, limit: int | None = None) -> list[Member]:
    if (own_id := read.access.lone_member_id) is None:
        return await repository.page(read.db, read.workspace_id, after, limit)
    return [await get(read, own_id)] if own_id > after else []


async def get(read: Read, member_id: int) -> Member:
    if read.access.lone_member_id not in (None, member_id):
        raise NotFound("member")
    [member] = await repository.get_all(read.db, read.workspace_id, [member_id])
    return member


async def count(read: Read) -> int:
    return 1 if read.access.lone_member_id else await repository.count(read.db, read.workspace_id)


def shown(access: Access, group: Group) -> Group:
    if (own_id := access.lone_member_id) is None:
        return group
    seen = [own_id] if own_id in group.member_ids else []
    return group.model_copy(update={"member_ids": seen, "lone_member_id": own_id})
