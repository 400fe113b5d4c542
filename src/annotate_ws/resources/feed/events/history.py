"""What a reader sees of the feed, and since when.

From `start` on, the reader's view has not changed, so each event can be judged by where its thing
stood at the time. Earlier ones are told only if they show a thing as it is now.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from annotate_ws.core.access.flags import Sight
from annotate_ws.core.access.scope import Read
from annotate_ws.core.access.view import Opening, View
from annotate_ws.resources.feed.events import repository
from annotate_ws.resources.feed.events.repository import FolderPathChange


@dataclass(frozen=True, slots=True)
class Viewpoint:
    view: View
    start: int
    # The start for all but content, which no share or wall moves.
    role_start: int
    # The latest revision at which a move, a restriction or a change of owner changed the view.
    reshaped: int
    openings: Sequence[Opening] = ()


async def viewpoint(read: Read, after: int) -> Viewpoint:
    """Exact for what follows `after`. How much earlier the view began makes no difference."""
    access = read.access
    role_start = 0 if "adminws" in access.flags else access.standing.sight_since or 0
    given = 0 if read.view.sees_all else await repository.last_giving(read.db, access, after)
    if read.view.is_uniform:
        return Viewpoint(read.view, max(role_start, given), role_start, given)
    openings = await read.view.openings()
    view = read.view.only_through(openings)
    start = max([role_start, *(opening.holding.since for opening in openings)])
    reshaped = max(given, await _last_reshaping(read, view, openings, after))
    return Viewpoint(view, max(start, reshaped), role_start, reshaped, openings)


async def _last_reshaping(read: Read, view: View, openings: list[Opening], after: int) -> int:
    item_ids = [opening.holding.item_id for opening in openings]
    events = await repository.reshapings(read.db, read.access, after, item_ids)
    return next((event["revision"] for event in events if _alters(view, event)), 0)


def _alters(view: View, event: FolderPathChange) -> bool:
    trails = tuple(event["former_trail"]), tuple(event["trail"])
    if len({view.sees_at(trail, event["owner_id"]) for trail in trails}) > 1:
        return True
    less, more = sorted(view.rights_at(trail).sight for trail in trails)
    owns_some = view.access.caller.actor.id in event["inner_owner_ids"]
    return less < more and (more is Sight.ALL_CONTENT or owns_some)
