"""In-process locks, so that a workspace's writers queue here before they take a connection.

The lock on the workspace's row is what makes writes correct. These locks keep a busy workspace from
filling the connection pool with waiting writers, and keep one process's optimistic attempts from
conflicting with each other.
"""

import asyncio
from datetime import datetime
from weakref import WeakValueDictionary

from annotate_ws.core.access.snapshot import AccessSnapshot


class WriteLock(asyncio.Lock):
    """The lock of one workspace. It exists only while someone holds it or waits for it.

    It also tracks its holders' commits, so that the next holder can often update the snapshot that
    it read before waiting, with no query.
    """

    # All writes between these two revisions were made under this lock and changed only content, so
    # they left every access snapshot the same apart from its revision. `_latest` includes the time.
    _content_only_since = 0
    _latest: tuple[int, datetime] | None = None

    def content_changed(self, before: AccessSnapshot, revision: int, revised_at: datetime) -> None:
        """Record a commit that changed only content, and led from `before` to `revision`."""
        if self._latest != (before.revision, before.revised_at):
            self._content_only_since = before.revision
        self._latest = revision, revised_at

    def updated_snapshot(self, snapshot: AccessSnapshot | None) -> AccessSnapshot | None:
        """Return the snapshot moved on to the latest revision, or None if it must be read again."""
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

    def for_workspace(self, workspace_id: int) -> WriteLock:
        return self._locks.setdefault(workspace_id, WriteLock())
