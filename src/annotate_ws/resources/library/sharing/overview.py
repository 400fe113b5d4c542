"""An item's shares for display: with role and group names, and what the caller may do to each."""

from typing import NamedTuple

from annotate_ws.core.access.flags import content_flags
from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.context import Context
from annotate_ws.resources.spaces.groups import repository as groups
from annotate_ws.resources.spaces.roles import repository as roles
from annotate_ws.resources.spaces.shares.schemas import Share


class Entry(NamedTuple):
    share: Share
    role_name: str
    # Always None for a guest, who may not read the workspace's groups.
    group_name: str | None
    is_own: bool
    may_manage: bool


async def of(ctx: Context, workspace_id: int, item_id: str, shares: list[Share]) -> list[Entry]:
    """Return an entry for each of the item's `shares`.

    They must be as the service returned them to this caller, in the same database snapshot.
    """
    if not shares:
        return []
    async with reading(ctx, workspace_id, ENTER) as read:
        rights = read.view.rights((await read.view.look_up([item_id]))[item_id])
        role_of = {role.id: role for role in await roles.page(read.db, workspace_id)}
        known_groups = [] if rights.is_guest else await groups.page(read.db, workspace_id)
    group_names: dict[int | None, str] = {group.id: group.name for group in known_groups}

    def entry(share: Share) -> Entry:
        role = role_of[share.role_id]
        holds_as_much = content_flags(role.flags.names()).keys() <= rights.flags.keys()
        return Entry(
            share,
            role.name,
            group_names.get(share.group_id),
            is_own=share.email == ctx.caller.actor.email,
            may_manage=rights.allows(Action.UNSHARE)
            and (rights.bypasses_restrictions or holds_as_much),
        )

    return [entry(share) for share in shares]
