"""What a reader sees of the feed, and since when.

From `start` on, the reader's view has not changed, so each event can be judged by where its thing
stood at the time. Earlier ones are told only if they show a thing as it is now.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from annotate_ws.core.access.flags import ContentVisibility
from annotate_ws.core.access.scope import Read
from annotate_ws.core.access.view import RevealingShare, View
from annotate_ws.resources.feed.events import repository
from annotate_ws.resources.feed.events.repository import FolderPathChange


@dataclass(frozen=True, slots=True)
class ReaderHistory:
    view: View
    start: int
    # The start for all but content, which no share or wall moves.
    role_start: int
    # The latest revision at which a move, a restriction or a change of owner changed the view.
    last_view_change: int
    revealing_shares: Sequence[RevealingShare] = ()


async def of_reader(read: Read, after: int) -> ReaderHistory:
    """Exact for what follows `after`. How much earlier the view began makes no difference."""
    access = read.access
    role_start = 0 if "adminws" in access.flags else access.snapshot.history_start or 0
    owner_change = (
        0 if read.view.sees_all else await repository.last_owner_change(read.db, access, after)
    )
    if read.view.is_uniform:
        return ReaderHistory(read.view, max(role_start, owner_change), role_start, owner_change)
    revealing_shares = await read.view.revealing_shares()
    view = read.view.only_through(revealing_shares)
    start = max(
        [role_start, *(revealing_share.grant.since for revealing_share in revealing_shares)]
    )
    last_view_change = max(
        owner_change, await _last_path_change(read, view, revealing_shares, after)
    )
    return ReaderHistory(
        view, max(start, last_view_change), role_start, last_view_change, revealing_shares
    )


async def _last_path_change(
    read: Read, view: View, revealing_shares: list[RevealingShare], after: int
) -> int:
    item_ids = [revealing_share.grant.item_id for revealing_share in revealing_shares]
    events = await repository.folder_path_changes(read.db, read.access, after, item_ids)
    return next((event["revision"] for event in events if _alters_view(view, event)), 0)


def _alters_view(view: View, event: FolderPathChange) -> bool:
    paths = tuple(event["former_trail"]), tuple(event["trail"])
    if len({view.sees_at(ancestor_path, event["owner_id"]) for ancestor_path in paths}) > 1:
        return True
    less, more = sorted(view.rights_at(ancestor_path).visibility for ancestor_path in paths)
    owns_some = view.access.caller.actor.id in event["inner_owner_ids"]
    return less < more and (more is ContentVisibility.ALL_CONTENT or owns_some)
