"""One process's writers of a workspace queue here, not in the database.

So a busy workspace leaves the connection pool to the others, and its writers' trials do not
overtake each other.
"""

import asyncio
from datetime import datetime
from weakref import WeakValueDictionary

from annotate_ws.core.access.snapshot import AccessSnapshot


class WriteLock(asyncio.Lock):
    """It lasts while someone holds it or waits for it."""

    # From this revision to the latest, the writers here have changed nothing but content.
    _content_only_since = 0
    _latest: tuple[int, datetime] | None = None

    def content_changed(self, before: AccessSnapshot, revision: int, revised_at: datetime) -> None:
        if self._latest != (before.revision, before.revised_at):
            self._content_only_since = before.revision
        self._latest = revision, revised_at

    def updated_snapshot(self, snapshot: AccessSnapshot | None) -> AccessSnapshot | None:
        """What a standing from before the wait has become, if that can be told with no query."""
        if (
            snapshot
            and self._latest
            and self._content_only_since <= snapshot.revision <= self._latest[0]
        ):
            return snapshot._replace(revision=self._latest[0], revised_at=self._latest[1])
        return None


class WriteLocks:
    def __init__(self) -> None:
        self._locks: WeakValueDictionary[int, WriteLock] = WeakValueDictionary()

    def at(self, workspace_id: int) -> WriteLock:
        return self._locks.setdefault(workspace_id, WriteLock())
