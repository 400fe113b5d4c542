"""Asking the permission table without doing anything."""

from dataclasses import dataclass

from annotate_ws.core.access.permissions import Access, Switches
from annotate_ws.core.access.permissions import Action as Action
from annotate_ws.core.access.scope import reading
from annotate_ws.core.context import Context


@dataclass(frozen=True, slots=True)
class Rights:
    """For choosing which controls to show. Each operation still checks for itself."""

    _access: Access

    def allows(
        self, action: Action, owner_id: int | None = None, doctype: Switches | None = None
    ) -> bool:
        return self._access.allows(action, owner_id, doctype)


async def rights(ctx: Context, workspace_id: int) -> Rights:
    async with reading(ctx, workspace_id) as read:
        return Rights(read.access)
