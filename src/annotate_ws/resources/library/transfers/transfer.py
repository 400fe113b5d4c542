"""What a copy and a move to another workspace both keep track of."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Self

from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.core.access.scope import Write
from annotate_ws.resources.library.content.repository.items import ContentRow
from annotate_ws.resources.library.content.schemas import Loss
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.spaces.shares import repository as shares
from annotate_ws.storage.db.rows.content import FolderRow


@dataclass(frozen=True, slots=True)
class Destination:
    """Where the thing is to go, and the caller's rights there."""

    folder: FolderRow | None
    ancestor_ids: list[str]
    rights: Access

    @classmethod
    async def to_add_to(cls, target: Write, folder_id: str | None) -> Self:
        target.access.require_somewhere(Action.ADD_CONTENT)
        ancestors = await folders.ancestors_under(target, folder_id)
        rights = target.view.rights(folder := next(iter(ancestors), None))
        rights.require(Action.ADD_CONTENT)
        return cls(folder, [each["id"] for each in ancestors], rights)


@dataclass(slots=True)
class Transfer:
    source: Write
    target: Write
    item: ContentRow
    destination: Destination
    # The id that a thing has at the target, if it goes there.
    new_id: Callable[[str], str]
    # Ends the `exact_type` of the target's events.
    exact_suffix: str
    _lost: Counter[tuple[str, str]] = field(default_factory=Counter)

    def record_loss(self, kind: str, name: str = "", count: int = 1) -> None:
        """Only for what the caller sees: the reply must not give away that there is more."""
        self._lost[kind, name] += count

    async def record_lost_shares(self, rows: Sequence[ContentRow]) -> None:
        """The source's view must know these things."""
        source, items = self.source, {row["id"]: row for row in rows}
        if not source.access.snapshot.has_item_permissions:
            return
        for share in await shares.live(source.db, source.access.snapshot, item_id=list(items)):
            rights = source.view.rights(items[share["item_id"]])
            is_held = any(grant.share_id == share["id"] for grant in rights.grants)
            if is_held or "sharews" in rights.flags:
                self.record_loss("share")

    def losses(self) -> list[Loss]:
        return [
            Loss(kind=kind, name=name or None, count=count)
            for (kind, name), count in sorted(self._lost.items())
            if count
        ]
