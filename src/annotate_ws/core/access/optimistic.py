"""A connection on which a short read or write is tried with no transaction and no lock.

It is pinned to the revision at which the caller's rights were read. A query answers only while the
workspace is still there, so all answers agree as those of a snapshot would. A change to one row is
held back, to be made in one statement with its events, again only at that revision.

A trial that cannot go on has changed nothing, so its operation can start over in a transaction.
"""

from collections.abc import Hashable, Mapping, Sequence
from datetime import datetime
from typing import Any, cast

from annotate_ws.core.access.repository import snapshots, writes
from annotate_ws.core.access.repository.writes import Author, Change
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.storage.db.connection import Connection, Row, as_dict


class NeedsTransaction(Exception):
    """The operation does more than a trial can."""


class RevisionConflict(Exception):
    """Another write has come first."""


class OptimisticAttempt(Connection):
    def __init__(self, db: Connection, snapshot: AccessSnapshot) -> None:
        self._db = db
        self.snapshot = snapshot
        # The revision and its time after a commit that can have changed nobody's standing.
        self.content_only_revision: tuple[int, datetime] | None = None
        self._change: Change | None = None
        self._pin = snapshot.workspace_id, snapshot.revision, snapshot.revised_at
        self._found: dict[Hashable, Any] = {}

    async def run(self, query: str, *arguments: Any) -> str:
        raise NeedsTransaction

    async def tuples(self, query: str, *arguments: Any) -> list[Sequence[Any]]:
        # A query would not see the change that is held back.
        if self._change or snapshots.writes_or_locks(query):
            raise NeedsTransaction
        pinned = snapshots.only_at_revision(query, len(arguments))
        rows = await self._db.tuples(pinned, *arguments, *self._pin)
        # A revision that holds now held then, so there really are none.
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
        # Nothing happens in the workspace from then until the commit.
        now = max(self.snapshot.read_at, self.snapshot.revised_at)
        row = await self.defaults(row_type, now) | values
        self._defer(Change.inserting(row_type, row))
        return cast("Row", row)

    async def update(self, row_type: type[Row], changes: Mapping[str, Any], **key: Any) -> Row:
        before = await self.find(row_type, **key)
        assert before
        after = as_dict(before) | dict(changes)
        after["version"] += 1
        self._defer(Change.updating(row_type, key, changes))
        return cast("Row", after)

    async def commit(self, events: Sequence[dict[str, Any]], author: Author) -> None:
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
        # The database rewrites JSON, so only it can say what the row will be.
        if any(value and isinstance(value, dict) for value in change.arguments):
            raise NeedsTransaction
        self._change = change
