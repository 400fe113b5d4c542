"""Asking the permission table without doing anything."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from annotate_ws.core.access.permissions import Access, AnyAction, Switches
from annotate_ws.core.access.permissions import Action as Action
from annotate_ws.core.access.permissions import NewerAction as NewerAction
from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.context import Context


@dataclass(frozen=True, slots=True)
class Rights:
    """For choosing which controls to show. Each operation still checks for itself."""

    _access: Access

    @property
    def is_guest(self) -> bool:
        return self._access.is_guest

    def allows(
        self, action: AnyAction, owner_id: int | None = None, doctype: Switches | None = None
    ) -> bool:
        return self._access.allows(action, owner_id, doctype)


async def rights(ctx: Context, workspace_id: int) -> Rights:
    """In the workspace, and so at its top level."""
    async with reading(ctx, workspace_id, ENTER) as read:
        return Rights(read.access)


async def rights_on(ctx: Context, workspace_id: int, ids: Iterable[str]) -> Mapping[str, Rights]:
    """On each of these folders and documents that the caller sees."""
    async with reading(ctx, workspace_id, ENTER) as read:
        view = read.view
        things = await view.look_up(ids)
    return {id_: Rights(view.rights(thing)) for id_, thing in things.items() if view.sees(thing)}
