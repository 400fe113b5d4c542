"""The members as a caller sees them. If the roster is hidden, the caller sees only themselves."""

from annotate_ws.core.access.scope import Read
from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.spaces.members import repository
from annotate_ws.resources.spaces.members.schemas import Member


async def page(read: Read, after: int = -1, limit: int | None = None) -> list[Member]:
    if (own_id := read.access.only_visible_member_id) is None:
        return await repository.page(read.db, read.workspace_id, after, limit)
    return [await get(read, own_id)] if own_id > after else []


async def get(read: Read, member_id: int) -> Member:
    if read.access.only_visible_member_id not in (None, member_id):
        raise NotFound("member")
    [member] = await repository.get_all(read.db, read.workspace_id, [member_id])
    return member


async def count(read: Read) -> int:
    return (
        1
        if read.access.only_visible_member_id
        else await repository.count(read.db, read.workspace_id)
    )
