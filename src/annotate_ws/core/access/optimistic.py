"""Optimistic attempts: running a short read or write with no transaction, in fewer round trips.

A short transaction spends most of its time on the round trips for BEGIN, the lock, the permission
check and COMMIT. An attempt skips them, and relies on the workspace's revision to detect other
writes. It is a `Connection`, so the same service code runs either way (see `scope.optimistic`).

- It is pinned to the revision of the caller's access snapshot, which usually came with the
  credential.
- Each query is wrapped so that it returns rows only if the workspace is still at that revision. So
  all the results are consistent with each other and with the permission check.
- An insert or update of one row is deferred. `commit` sends a single statement that locks the
  workspace, makes the change and appends the events, again only at that revision.

If the revision has moved, the attempt raises `RevisionConflict`. If the code does anything else,
such as a second change, it raises `NeedsTransaction`. In both cases it has changed nothing, so the
operation can start again.
"""

from collections.abc import Hashable, Mapping, Sequence
from datetime import datetime
from typing import Any, cast

from annotate_ws.core.access.repository import snapshots, writes
from annotate_ws.core.access.repository.writes import Author, Change
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.storage.db.connection import Connection, Row, as_dict


class NeedsTransaction(Exception):
    """The operation does more than an optimistic attempt supports."""


class RevisionConflict(Exception):
    """Another write has changed the workspace since the attempt's snapshot, or holds its lock."""


class OptimisticAttempt(Connection):
    def __init__(self, db: Connection, snapshot: AccessSnapshot) -> None:
        self._db = db
        self.snapshot = snapshot
        # Set by a commit that changed only content, and so nobody's access snapshot: the new
        # revision and its time.
        self.content_only_revision: tuple[int, datetime] | None = None
        self._change: Change | None = None
        self._pin = snapshot.workspace_id, snapshot.revision, snapshot.revised_at
        # The results of `find`, so that `update` need not read the row again.
        self._found: dict[Hashable, Any] = {}

    async def run(self, query: str, *arguments: Any) -> str:
        raise NeedsTransaction

    async def tuples(self, query: str, *arguments: Any) -> list[Sequence[Any]]:
        # A query would not see the deferred change, and must not write or lock by itself.
        if self._change or snapshots.writes_or_locks(query):
            raise NeedsTransaction
        pinned = snapshots.only_at_revision(query, len(arguments))
        rows = await self._db.tuples(pinned, *arguments, *self._pin)
        # An empty result is ambiguous: no rows, or the revision moved. Check which.
        if not rows and not await snapshots.is_current(self._db, self.snapshot):
            raise RevisionConflict
        return rows

    async def first(self, query: str, *arguments: Any) -> Sequence[Any] | None:
        return next(iter(await self.tuples(query, *arguments)), None)

    async def value(self, query: str, *arguments: Any) -> Any:
        return row[0] if (row := await self.first(query, *arguments)) else None

    async def find(self, row_type: type[Row], **key: Any) -> Row | None:
        wanted = row_type, *key.items()
        if self._change or wanted not in self._found:
            self._found[wanted] = await super().find(row_type, **key)
        return cast("Row | None", self._found[wanted])

    async def insert(self, row_type: type[Row], **values: Any) -> Row:
        """Defer the insert, and return the row as it will be stored."""
        # Date the row by the snapshot. That keeps times in order, because the commit succeeds only
        # if nothing has happened in the workspace since.
        now = max(self.snapshot.read_at, self.snapshot.revised_at)
        row = await self.defaults(row_type, now) | values
        self._defer(Change.inserting(row_type, row))
        return cast("Row", row)

    async def update(self, row_type: type[Row], changes: Mapping[str, Any], **key: Any) -> Row:
        """Defer the update, and return the row as it will be stored."""
        before = await self.find(row_type, **key)
        assert before
        after = as_dict(before) | dict(changes)
        after["version"] += 1
        self._defer(Change.updating(row_type, key, changes))
        return cast("Row", after)

    async def commit(self, events: Sequence[dict[str, Any]], author: Author) -> None:
        """Make the deferred change and append the events. There must be both, or neither."""
        if bool(self._change) != bool(events):
            raise NeedsTransaction
        if self._change:
            reached = await writes.commit_if_unchanged(
                self._db, self.snapshot, self._change, events, author
            )
            if reached is None:
                raise RevisionConflict
            if all(event["source_id"] for event in events):
                self.content_only_revision = reached

    def _defer(self, change: Change) -> None:
        if self._change:  # The one statement of the commit has room for one change.
            raise NeedsTransaction
        # PostgreSQL normalises JSON, so the stored row could not be predicted here.
        if any(value and isinstance(value, dict) for value in change.arguments):
            raise NeedsTransaction
        self._change = change
