"""How far back a reader's present view of a workspace applies to its feed.

After revision `start` the view has not changed, so an event can be checked against the ancestor
path that its item had at the time. An earlier event is delivered only if it shows a resource in its
current state.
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
    """A reader's present view, and the revisions since which it has applied."""

    # Limited to the role and `revealing_shares`: another share might have shown more in the past.
    view: View
    start: int
    # The start for events that are not about content. Shares and restrictions do not affect it.
    role_start: int
    # The latest revision at which a move, a restriction or a change of owner altered the view, or
    # 0. The view digest does not cover these changes, so cursors are checked against this.
    last_view_change: int
    revealing_shares: Sequence[RevealingShare] = ()


async def of_reader(read: Read, after: int) -> ReaderHistory:
    """Returns the reader's history, ignoring moves, restrictions and owner changes up to `after`.

    Those make no difference to a read of the events that follow `after`.
    """
    access = read.access
    role_start = 0 if "adminws" in access.flags else access.snapshot.history_start or 0
    owner_change = (
        0 if read.view.sees_all else await repository.last_owner_change(read.db, access, after)
    )
    if read.view.is_uniform:
        return ReaderHistory(read.view, max(role_start, owner_change), role_start, owner_change)
    revealing_shares = await read.view.revealing_shares()
    view = read.view.with_only_shares(revealing_shares)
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
    """Returns the revision of the latest folder move or restriction to alter the view, or 0."""
    item_ids = [revealing_share.grant.item_id for revealing_share in revealing_shares]
    events = await repository.folder_path_changes(read.db, read.access, after, item_ids)
    return next((event["revision"] for event in events if _alters_view(view, event)), 0)


def _alters_view(view: View, event: FolderPathChange) -> bool:
    """Whether the change showed or hid the folder, or any of its contents, for this reader."""
    paths = tuple(event["former_trail"]), tuple(event["trail"])
    if len({view.sees_at(ancestor_path, event["owner_id"]) for ancestor_path in paths}) > 1:
        return True
    less, more = sorted(view.rights_at(ancestor_path).visibility for ancestor_path in paths)
    owns_some = view.access.caller.actor.id in event["inner_owner_ids"]
    return less < more and (more is ContentVisibility.ALL_CONTENT or owns_some)
