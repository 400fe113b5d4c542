"""Making feed cursors. A cursor is a position in a workspace's events, for one view of them.

No event reports the items that appear or vanish when a reader's role or shares change. So a cursor
includes a digest of its reader's view, and is refused as outdated once that differs.
`resources/feed/events/cursors.py` decodes and checks cursors.
"""

import hashlib
from datetime import datetime
from typing import NamedTuple

from annotate_ws.core.access.flags import ContentVisibility
from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.scope import Read
from annotate_ws.kit.paging import encode_cursor

# Digests for readers who see all content by their role, in a workspace with item permissions.
# Smaller digests come from account ids, as in the first release's cursors. Larger ones are hashes.
BYPASSES_RESTRICTIONS = 2**32
OBEYS_RESTRICTIONS = BYPASSES_RESTRICTIONS + 1
# The digest for a reader who sees all of a workspace that has never had item permissions.
SEES_ALL = 0


async def view_digest(read: Read) -> int:
    """Return a number that changes when the reader's role and shares come to show more or less."""
    access = read.access
    if access.bypasses_restrictions and access.snapshot.has_item_permissions:
        return BYPASSES_RESTRICTIONS
    all_content = OBEYS_RESTRICTIONS if access.snapshot.has_item_permissions else SEES_ALL
    by_role = {
        ContentVisibility.ALL_CONTENT: all_content,
        ContentVisibility.OWN_CONTENT: access.caller.actor.id + 1,
    }
    digest = by_role.get(access.visibility, 1)
    revealing_shares = await read.view.revealing_shares()
    # A hidden roster changes the view too.
    if access.only_visible_member_id:
        digest = ~digest
    elif not revealing_shares:
        return digest
    shown = [(grant.item_id, int(visibility)) for grant, visibility in revealing_shares]
    hashed = hashlib.blake2b(
        repr((digest, access.is_guest, shown)).encode(), digest_size=7
    ).digest()
    return OBEYS_RESTRICTIONS + 1 + int.from_bytes(hashed)


class CursorFactory(NamedTuple):
    """Makes cursors for one reader's current view."""

    access: Access
    digest: int
    # The revision after which the reader's view has not changed.
    start: int = 0

    def at(self, revision: int, revised_at: datetime) -> str:
        snapshot = self.access.snapshot
        key = [
            snapshot.workspace_id,
            self.access.content_id,
            self.digest,
            revision,
            milliseconds(revised_at),
        ]
        # Events from before `start` are filtered by the workspace's current state, so such a cursor
        # also records the revision of that state.
        return encode_cursor(*key, *([snapshot.revision] if revision < self.start else []))

    def latest(self) -> str:
        return self.at(self.access.snapshot.revision, self.access.snapshot.revised_at)


async def latest_cursor(read: Read) -> str:
    return CursorFactory(read.access, await view_digest(read)).latest()


def milliseconds(time: datetime) -> int:
    return int(time.timestamp() * 1000)
