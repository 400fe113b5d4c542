"""Making a cursor: a position in a workspace's feed, tied to what its reader sees."""

import hashlib
from datetime import datetime
from typing import NamedTuple

from annotate_ws.core.access.flags import Sight
from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.scope import Read
from annotate_ws.kit.paging import encode_cursor

# Marks up to here are account ids, as in the cursors of the first release.
PASSES_WALLS = 2**32
STOPS_AT_WALLS = PASSES_WALLS + 1
# The mark of whoever sees all of a workspace that has never been divided.
SEES_ALL = 0


async def mark_of(read: Read) -> int:
    """A number that changes with what the reader's role and shares show them."""
    access = read.access
    if access.passes_walls and access.standing.is_divided:
        return PASSES_WALLS
    all_content = STOPS_AT_WALLS if access.standing.is_divided else SEES_ALL
    by_role = {Sight.ALL_CONTENT: all_content, Sight.OWN_CONTENT: access.caller.actor.id + 1}
    mark = by_role.get(access.sight, 1)
    openings = await read.view.openings()
    if access.lone_member_id:
        mark = ~mark
    elif not openings:
        return mark
    shown = [(holding.item_id, int(sight)) for holding, sight in openings]
    digest = hashlib.blake2b(repr((mark, access.is_guest, shown)).encode(), digest_size=7).digest()
    return STOPS_AT_WALLS + 1 + int.from_bytes(digest)


class Cursors(NamedTuple):
    """Makes the cursors of one reader, as things stand."""

    access: Access
    mark: int
    start: int = 0

    def at(self, revision: int, revised_at: datetime) -> str:
        standing = self.access.standing
        key = [
            standing.workspace_id,
            self.access.content_id,
            self.mark,
            revision,
            stamp_of(revised_at),
        ]
        # Events from before the reader's time were chosen by how things stood at this revision.
        return encode_cursor(*key, *([standing.revision] if revision < self.start else []))

    def latest(self) -> str:
        return self.at(self.access.standing.revision, self.access.standing.revised_at)


async def latest_cursor(read: Read) -> str:
    return Cursors(read.access, await mark_of(read)).latest()


def stamp_of(time: datetime) -> int:
    return int(time.timestamp() * 1000)
