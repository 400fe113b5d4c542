"""Finding out what the caller may do, without doing it."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

from annotate_ws.core.access.flags import gives_more
from annotate_ws.core.access.permissions import Access, AnnotationControls, DoctypeSwitches
from annotate_ws.core.access.permissions import Action as Action
from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Refusal


@dataclass(frozen=True, slots=True)
class Rights:
    """A caller's rights, for choosing which controls to show. Each operation checks again."""

    _access: Access

    @property
    def is_guest(self) -> bool:
        return self._access.is_guest

    def allows(
        self,
        action: Action,
        owner_id: int | None = None,
        doctype: DoctypeSwitches | None = None,
        controls: AnnotationControls | None = None,
    ) -> bool:
        return self._access.allows(action, owner_id, doctype, controls)

    def covers(self, flags: Collection[str]) -> bool:
        """Whether the caller holds enough to hand out these flags, or to take them away."""
        return _passes(lambda: self._access.require_flags(flags, "grant"))

    def may_manage(self, held: Collection[str]) -> bool:
        """Whether the caller may remove, or demote, a member who holds these flags."""
        may_withdraw = _passes(lambda: self._access.require_to_withdraw(Action.MANAGE_MEMBERS))
        return may_withdraw and self.covers(held)

    def may_assign(self, flags: Collection[str], *, held: Collection[str]) -> bool:
        """Whether the caller may give a role with `flags` to a member whose role has `held`."""
        may_give = self.allows(Action.MANAGE_MEMBERS) or not gives_more(flags, than=held)
        return may_give and self.may_manage(held) and self.covers(flags)


def _passes(check: Callable[[], None]) -> bool:
    try:
        check()
    except Refusal:
        return False
    return True


async def rights(ctx: Context, workspace_id: int) -> Rights:
    """Return the caller's rights in the workspace, which are also those at its top level."""
    async with reading(ctx, workspace_id, ENTER) as read:
        return Rights(read.access)


async def rights_on(ctx: Context, workspace_id: int, ids: Iterable[str]) -> Mapping[str, Rights]:
    """Return the caller's rights by item id, leaving out the items that they cannot see."""
    async with reading(ctx, workspace_id, ENTER) as read:
        view = read.view
        items = await view.look_up(ids)
    return {id_: Rights(view.rights(item)) for id_, item in items.items() if view.sees(item)}
