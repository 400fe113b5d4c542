"""Locking a workspace, raising its revision and appending its events."""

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
# The slots: a workspace, its new events, how many of them are about content, and an `Author`.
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
_SAME_ADDRESSES = """NOT EXISTS (
    SELECT FROM accounts
    WHERE id = ANY($7) AND email <> CASE WHEN id = ($7::int[])[1] THEN $4 ELSE $5 END)
"""
_APPEND_EVENTS = f"WITH {_RAISE.format('$1')}, {_APPEND} SELECT {_SAME_ADDRESSES}"
_APPEND_IN_MIRROR = f"WITH {_RAISE_MIRROR}, {_APPEND} SELECT {_SAME_ADDRESSES}"
# It never waits for the lock: it might then commit long after its caller had been told otherwise.
_LOCKED_IF_UNCHANGED = f"""(
    SELECT id FROM workspaces
    WHERE id = $1 AND revision = $8 AND revised_at = $9 AND master_id IS NULL AND {_SAME_ADDRESSES}
    FOR NO KEY UPDATE SKIP LOCKED)
"""
_IS_RAISED = "EXISTS (SELECT FROM raised)"
# Those of `_RAISE`, and then the revision and its time.
_OWN_PARAMETERS = 9


class Author(NamedTuple):
    actor: str
    signer: str
    api: str
    # The actor's and the signer's, if it is to be checked that they still have these addresses.
    account_ids: Sequence[int] = ()


class Change(NamedTuple):
    """A part of the statement that `commit_if_unchanged` sends."""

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
    """Mirrors with their masters. So whoever holds a master has its mirrors to themselves too."""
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
    """Whether the author still has those addresses."""
    statement = _APPEND_IN_MIRROR if snapshot.master_id else _APPEND_EVENTS
    return bool(await db.value(statement, *_append_arguments(snapshot, events, author)))


async def commit_if_unchanged(
    db: Connection,
    snapshot: AccessSnapshot,
    change: Change,
    events: Sequence[dict[str, Any]],
    author: Author,
) -> tuple[int, datetime] | None:
    """Lock, change, raise the revision (to the result) and append the events, or do none of it."""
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
