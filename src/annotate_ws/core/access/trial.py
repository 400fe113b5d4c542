"""A connection on which a short read or write is tried with no transaction and no lock.

It is pinned to the revision at which the caller's rights were read. A query answers only while the
workspace is still there, so all answers agree as those of a snapshot would. A change to one row is
held back, to be made in one statement with its events, again only at that revision.

A trial that cannot go on has changed nothing, so its operation can start over in a transaction.
"""

import re
from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache
from typing import Any, cast

from annotate_ws.core.access import repository
from annotate_ws.core.access.repository import IS_RAISED, OWN_SLOTS, Author, Change
from annotate_ws.core.access.standing import Standing
from annotate_ws.storage.db import statements
from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.statements import Model

_WRITES_OR_LOCKS = re.compile(r"\b(INSERT|UPDATE|DELETE|FOR (KEY )?SHARE)\b|pg_\w*advisory")


class NeedsTransaction(Exception):
    """The operation does more than a trial can."""


class Overtaken(Exception):
    """Another write has come first."""


class Trial(Connection):
    def __init__(self, db: Connection, standing: Standing) -> None:
        self._db = db
        self.standing = standing
        self._change: Change | None = None
        self._pin = standing.workspace_id, standing.revision, standing.revised_at
        self._found: dict[Hashable, Row | None] = {}

    async def run(self, query: str, *arguments: Any) -> str:
        raise NeedsTransaction

    async def rows(self, query: str, *arguments: Any) -> list[Row]:
        if self._change:  # The query would not see it.
            raise NeedsTransaction
        rows = await self._db.rows(_pinned(query, len(arguments)), *arguments, *self._pin)
        # A revision that holds now held then, so there really are none.
        if not rows and not await self._db.value(repository.is_at(0), *self._pin):
            raise Overtaken
        return rows

    async def row(self, query: str, *arguments: Any) -> Row | None:
        return next(iter(await self.rows(query, *arguments)), None)

    async def value(self, query: str, *arguments: Any) -> Any:
        return row[0] if (row := await self.row(query, *arguments)) else None

    async def find(self, model: Model, **key: Any) -> Row | None:
        wanted = model, *key.items()
        if self._change or wanted not in self._found:
            self._found[wanted] = await super().find(model, **key)
        return self._found[wanted]

    async def insert(self, model: Model, **values: Any) -> Row:
        [defaults] = await self.rows(statements.defaults(model))
        row = dict(defaults.items()) | values
        return self._hold(statements.insert_if(IS_RAISED, OWN_SLOTS, model, tuple(row)), row, row)

    async def update(self, model: Model, changes: Mapping[str, Any], **key: Any) -> Row:
        before = await self.find(model, **key)
        assert before
        statement = statements.update_if(IS_RAISED, OWN_SLOTS, model, tuple(key), tuple(changes))
        after = {**dict(before.items()), **changes, "version": before["version"] + 1}
        return self._hold(statement, changes, after, *key.values())

    async def commit(self, events: Sequence[dict[str, Any]], author: Author) -> None:
        if bool(self._change) != bool(events):
            raise NeedsTransaction
        if self._change and not await repository.commit_if_unchanged(
            self._db, self.standing, self._change, events, author
        ):
            raise Overtaken

    def _hold(
        self, statement: str, values: Mapping[str, Any], row: dict[str, Any], *key: Any
    ) -> Row:
        # The database rewrites JSON, so only it can say what the row will be.
        if any(value and isinstance(value, dict) for value in values.values()):
            raise NeedsTransaction
        self._change = Change(statement, (*key, *values.values()))
        return cast("Row", row)


@lru_cache(maxsize=1024)
def _pinned(query: str, slots: int) -> str:
    """PostgreSQL tests the condition once, and passes the rows on in their order."""
    if _WRITES_OR_LOCKS.search(query):
        raise NeedsTransaction
    return f"SELECT * FROM ({query}) pinned WHERE ({repository.is_at(slots)})"
