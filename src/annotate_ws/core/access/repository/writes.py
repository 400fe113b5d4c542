"""The SQL of the write path: locking a workspace, raising its revision and appending its events.

Raising and appending are one statement, put together from the common table expressions below. An
optimistic commit adds the lock and its one row change to that statement. The parameters are:

    $1      the workspace's id
    $2      the new events, as a JSON array
    $3      how many of them are about content
    $4-$7   the fields of an `Author`
    $8, $9  in an optimistic commit: the expected revision and its time
    $10...  in an optimistic commit: the arguments of the `Change`
"""

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any, Literal, NamedTuple, Self

from annotate_ws.core.access.repository.snapshots import REVISION
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.storage.db import statements
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.declaration import RowType

Counter = Literal["member", "group", "role", "doctype", "doctag", "share"]
# Raises the revision by one for each event. `{}` takes an expression for the workspace's id.
_RAISE = """
    raised AS (
        UPDATE workspaces
        SET revision = revision + jsonb_array_length($2), revised_at = clock.now,
            content_revision = content_revision + $3,
            content_revised_at = CASE WHEN $3 > 0 THEN clock.now ELSE content_revised_at END
        FROM clock_timestamp() clock (now) WHERE id = {}
        RETURNING revision, revised_at, content_revision
    )
"""
# Raises a mirror's revision, which first catches up with the master's content events. It also
# records a mirror checkpoint, by which the feed numbers the master's later events.
_RAISE_MIRROR = f"""
    raised AS (
        UPDATE workspaces w
        SET revision = {REVISION} + jsonb_array_length($2), revised_at = clock_timestamp(),
            joined_at_content = master.content_revision
        FROM workspaces master WHERE w.id = $1 AND master.id = w.master_id
        RETURNING w.revision, w.revised_at, master.content_revision
    ), checkpointed AS (
        INSERT INTO junctions (workspace_id, content_revision, revision)
        SELECT $1, content_revision, revision FROM raised
        ON CONFLICT (workspace_id, content_revision) DO UPDATE SET revision = excluded.revision
    )
"""
# Inserts the events, numbered so that the last has the new revision. An event about content also
# gets its `content_revision`, but only if the workspace has a mirror.
_APPEND = """
    appended AS (
    INSERT INTO events (
        workspace_id, revision, occurred_at, actor, signer, api,
        type, exact_type, resource_id, resource, source_id, owner_id, parent_owner_id, reader_ids,
        trail, former_trail, inner_owner_ids, content_revision)
    SELECT $1, revision - jsonb_array_length($2) + e.ordinality, revised_at, $4, $5, $6,
           e.type, e.exact_type, e.resource_id, e.resource, e.source_id, e.owner_id,
           e.parent_owner_id, e.reader_ids, e.trail, e.former_trail, e.inner_owner_ids,
           CASE WHEN e.source_id = (SELECT master_id FROM workspaces WHERE master_id = $1 LIMIT 1)
                THEN content_revision - $3 + count(e.source_id) OVER (ORDER BY e.ordinality) END
    FROM raised, ROWS FROM (jsonb_to_recordset($2) AS (
        type text, exact_type text, resource_id text, resource jsonb,
        source_id int, owner_id int, parent_owner_id int, reader_ids int[],
        trail text[], former_trail text[], inner_owner_ids int[])) WITH ORDINALITY e
    )
"""
# True if the actor and the signer still have the email addresses that the events record.
_SAME_ADDRESSES = """NOT EXISTS (
    SELECT FROM accounts
    WHERE id = ANY($7) AND email <> CASE WHEN id = ($7::int[])[1] THEN $4 ELSE $5 END)
"""
_APPEND_EVENTS = f"WITH {_RAISE.format('$1')}, {_APPEND} SELECT {_SAME_ADDRESSES}"
_APPEND_IN_MIRROR = f"WITH {_RAISE_MIRROR}, {_APPEND} SELECT {_SAME_ADDRESSES}"
# Locks the workspace and gives its id, if it is at the expected revision and is not a mirror. It
# never waits for the lock: the statement commits by itself, and might then do so long after its
# caller had been told that it failed.
_LOCKED_IF_UNCHANGED = f"""(
    SELECT id FROM workspaces
    WHERE id = $1 AND revision = $8 AND revised_at = $9 AND master_id IS NULL AND {_SAME_ADDRESSES}
    FOR NO KEY UPDATE SKIP LOCKED)
"""
_IS_RAISED = "EXISTS (SELECT FROM raised)"
# How many parameters come before those of a `Change`.
_OWN_PARAMETERS = 9


class Author(NamedTuple):
    """Who made a write, by email address, and through which API."""

    actor: str
    signer: str
    api: str
    # The ids of the actor and the signer. If given, the write checks that their addresses are
    # current.
    account_ids: Sequence[int] = ()


class Change(NamedTuple):
    """The insert or update of one row, as a part of `commit_if_unchanged`'s statement."""

    statement: str
    arguments: Sequence[Any]

    @classmethod
    def inserting(cls, row_type: RowType, row: Mapping[str, Any]) -> Self:
        return cls(
            statements.insert_if(_IS_RAISED, _OWN_PARAMETERS, row_type, tuple(row)), [*row.values()]
        )

    @classmethod
    def updating(
        cls, row_type: RowType, key: Mapping[str, Any], changes: Mapping[str, Any]
    ) -> Self:
        statement = statements.update_if(
            _IS_RAISED, _OWN_PARAMETERS, row_type, tuple(key), tuple(changes)
        )
        return cls(statement, [*key.values(), *changes.values()])


async def lock(db: Connection, *workspace_ids: int) -> None:
    """Lock these workspaces and, for any mirror among them, its master.

    So a lock on a master also keeps out every write to its mirrors.
    """
    query = """
        SELECT FROM workspaces
        WHERE id = ANY($1::int[] || ARRAY(SELECT master_id FROM workspaces WHERE id = ANY($1)))
        ORDER BY id FOR NO KEY UPDATE
    """
    await db.run(query, workspace_ids)


async def enable_item_permissions(db: Connection, workspace_id: int, revision: int) -> None:
    await db.run("UPDATE workspaces SET divided_since = $2 WHERE id = $1", workspace_id, revision)


async def next_id(db: Connection, workspace_id: int, counter: Counter) -> int:
    last = f"last_{counter}_id"
    query = f"UPDATE workspaces SET {last} = {last} + 1 WHERE id = $1 RETURNING {last}"
    return int(await db.value(query, workspace_id))


async def append_events(
    db: Connection, snapshot: AccessSnapshot, events: Sequence[dict[str, Any]], author: Author
) -> bool:
    """Raise the revision and append the events. Returns False if the author's address changed."""
    statement = _APPEND_IN_MIRROR if snapshot.master_id else _APPEND_EVENTS
    return bool(await db.value(statement, *_append_arguments(snapshot, events, author)))


async def commit_if_unchanged(
    db: Connection,
    snapshot: AccessSnapshot,
    change: Change,
    events: Sequence[dict[str, Any]],
    author: Author,
) -> tuple[int, datetime] | None:
    """In one statement, lock the workspace, make the change and append the events.

    Returns the new revision and its time. Returns None, having done nothing, if the workspace has
    moved on from the snapshot, is locked or is a mirror, or if the author's address has changed.
    """
    own = *_append_arguments(snapshot, events, author), snapshot.revision, snapshot.revised_at
    row = await db.first(_with_change(change.statement), *own, *change.arguments)
    return (row[0], row[1]) if row else None


def _append_arguments(
    snapshot: AccessSnapshot, events: Sequence[dict[str, Any]], author: Author
) -> list[Any]:
    about_content = sum(event["source_id"] is not None for event in events)
    return [snapshot.workspace_id, events, about_content, *author]


@lru_cache(maxsize=1024)
def _with_change(statement: str) -> str:
    raising = _RAISE.format(_LOCKED_IF_UNCHANGED)
    return f"WITH {raising}, {_APPEND}, changed AS ({statement}) SELECT * FROM raised"
