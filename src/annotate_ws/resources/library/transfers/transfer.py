"""The state of a copy, or of a move to another workspace."""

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
    """The folder that the item goes to (None for the top level), and the caller's rights there."""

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
    # Maps an item's id at the source to the id that it has at the target, if it is transferred.
    new_id: Callable[[str], str]
    # The last part of `exact_type` in the target's events: "copied" or "moved_in".
    exact_suffix: str
    _lost: Counter[tuple[str, str]] = field(default_factory=Counter)

    def record_loss(self, kind: str, name: str = "", count: int = 1) -> None:
        """Count a loss for the reply's `not_carried`.

        Count only what the caller sees, or the reply would reveal hidden content.
        """
        self._lost[kind, name] += count

    async def record_lost_shares(self, rows: Sequence[ContentRow]) -> None:
        """Count the visible shares on these rows. The source's view must have loaded the rows."""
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
