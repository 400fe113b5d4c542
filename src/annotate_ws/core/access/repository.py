"""The queries behind the read and write paths."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from annotate_ws.core.access import holdings
from annotate_ws.core.access.standing import Standing
from annotate_ws.storage.db.connection import Connection

Counter = Literal["member", "group", "role", "doctype", "doctag", "share"]
ContentKind = Literal["folder", "document"]

STANDING_COLUMNS = """
    w.id, w.revision, w.owner_id, owner.created_by_id, w.private, w.archived, w.master_id,
    member.id, role.id, role.flags, member.sight_since, w.revised_at,
    CASE WHEN w.master_id IS NULL THEN w.divided_since
         ELSE (SELECT divided_since FROM workspaces WHERE id = w.master_id) END,
    w.hide_roster, lapse.latest, holds.any IS NOT NULL
"""


def standing_joins(account_id: str, now: str = "statement_timestamp()") -> str:
    """What `STANDING_COLUMNS` needs beside a workspace `w`."""
    held = holdings.held("w.id", account_id, "member.id", "lapse.latest", most=1)
    return f"""
        LEFT JOIN accounts owner ON owner.id = w.owner_id
        LEFT JOIN members member ON member.workspace_id = w.id AND member.account_id = {account_id}
        LEFT JOIN roles role ON role.workspace_id = w.id AND role.id = member.role_id
        CROSS JOIN LATERAL (SELECT CASE WHEN w.divided_since IS NOT NULL THEN (
            SELECT max(expires_at) FROM shares WHERE workspace_id = w.id AND expires_at <= {now}
        ) END AS latest OFFSET 0) lapse
        CROSS JOIN LATERAL (SELECT CASE WHEN w.divided_since IS NOT NULL THEN (
            SELECT true FROM ({held}) mine
        ) END AS any) holds
    """


_STANDINGS = f"SELECT {STANDING_COLUMNS} FROM workspaces w {standing_joins('$1')}"

_RAISE_AND_APPEND = """
    raised AS (
        UPDATE workspaces
        SET revision = revision + jsonb_array_length($2), revised_at = clock_timestamp()
        WHERE id = {}
        RETURNING revision - jsonb_array_length($2) AS previous, revised_at
    ), appended AS (
    INSERT INTO events (
        workspace_id, revision, occurred_at, actor, signer, api,
        type, exact_type, resource_id, resource, source_id, owner_id, parent_owner_id, reader_ids,
        trail, former_trail, inner_owner_ids)
    SELECT $1, previous + e.ordinality, revised_at, $3, $4, $5,
           e.type, e.exact_type, e.resource_id, e.resource, e.source_id, e.owner_id,
           e.parent_owner_id, e.reader_ids, e.trail, e.former_trail, e.inner_owner_ids
    FROM raised, ROWS FROM (jsonb_to_recordset($2) AS (
        type text, exact_type text, resource_id text, resource jsonb,
        source_id int, owner_id int, parent_owner_id int, reader_ids int[],
        trail text[], former_trail text[], inner_owner_ids int[])) WITH ORDINALITY e
    )
"""
_SAME_ADDRESSES = """NOT EXISTS (
    SELECT FROM accounts
    WHERE id = ANY($6) AND email <> CASE WHEN id = ($6::int[])[1] THEN $3 ELSE $4 END)
"""
_APPEND_EVENTS = f"WITH {_RAISE_AND_APPEND.format('$1')} SELECT {_SAME_ADDRESSES}"

# It never waits for the lock: it might then commit long after its caller had been told otherwise.
_LOCKED_IF_UNCHANGED = f"""(
    SELECT id FROM workspaces
    WHERE id = $1 AND revision = $7 AND revised_at = $8 AND {_SAME_ADDRESSES}
      AND (SELECT true FROM workspaces WHERE master_id = $1 LIMIT 1) IS NULL
    FOR NO KEY UPDATE SKIP LOCKED)
"""
IS_RAISED = "EXISTS (SELECT FROM raised)"
OWN_SLOTS = 8


class Author(NamedTuple):
    actor: str
    signer: str
    api: str
    # The actor's and the signer's, if it is to be checked that they still have these addresses.
    account_ids: Sequence[int] = ()


class Change(NamedTuple):
    """A statement that acts only if `IS_RAISED`, and whose slots come after `OWN_SLOTS`."""

    statement: str
    arguments: Sequence[Any]


def is_at(slots_before: int) -> str:
    """A query of a workspace's id, revision and its time: whether that is still the latest."""
    workspace_id, revision, revised_at = (f"${slots_before + n}" for n in (1, 2, 3))
    return f"""
        SELECT revision = {revision} AND revised_at = {revised_at}
        FROM workspaces WHERE id = {workspace_id}
    """


async def standing(db: Connection, account_id: int, workspace_id: int) -> Standing | None:
    row = await db.row(f"{_STANDINGS} WHERE w.id = $2", account_id, workspace_id)
    return Standing(*row) if row else None


async def standings(db: Connection, account_id: int, workspace_ids: list[int]) -> list[Standing]:
    query = f"{_STANDINGS} WHERE w.id = ANY($2) ORDER BY w.id"
    return [Standing(*row) for row in await db.rows(query, account_id, workspace_ids)]


async def workspaces_showing(db: Connection, kind: ContentKind, content_id: str) -> list[int]:
    """The workspace that holds a folder or document, then its mirrors."""
    query = f"""
        SELECT workspace_id || ARRAY(SELECT id FROM workspaces WHERE master_id = workspace_id)
        FROM {kind}s WHERE id = $1
    """
    return await db.value(query, content_id) or []


async def lock(db: Connection, workspace_id: int) -> None:
    await db.run("SELECT FROM workspaces WHERE id = $1 FOR NO KEY UPDATE", workspace_id)


async def lock_with_kin(db: Connection, workspace_ids: list[int]) -> None:
    """With their masters and mirrors, since one that is locked later would be out of order."""
    query = """
        SELECT FROM workspaces WHERE id = ANY(
            $1::int[] || ARRAY(SELECT master_id FROM workspaces WHERE id = ANY($1))
                      || ARRAY(SELECT id FROM workspaces WHERE master_id = ANY($1)))
        ORDER BY id FOR NO KEY UPDATE
    """
    await db.run(query, workspace_ids)


async def lock_mirrors(db: Connection, master_id: int) -> list[int]:
    query = "SELECT id FROM workspaces WHERE master_id = $1 ORDER BY id FOR NO KEY UPDATE"
    return [row["id"] for row in await db.rows(query, master_id)]


async def divide(db: Connection, workspace_id: int, revision: int) -> None:
    await db.run("UPDATE workspaces SET divided_since = $2 WHERE id = $1", workspace_id, revision)


async def next_id(db: Connection, workspace_id: int, counter: Counter) -> int:
    last = f"last_{counter}_id"
    query = f"UPDATE workspaces SET {last} = {last} + 1 WHERE id = $1 RETURNING {last}"
    return int(await db.value(query, workspace_id))


async def append_events(
    db: Connection, workspace_id: int, events: Sequence[dict[str, Any]], author: Author
) -> bool:
    """Whether the author still has those addresses."""
    return bool(await db.value(_APPEND_EVENTS, workspace_id, events, *author))


async def commit_if_unchanged(
    db: Connection,
    standing: Standing,
    change: Change,
    events: Sequence[dict[str, Any]],
    author: Author,
) -> bool:
    """Lock, change, raise the revision and append the events, or do none of it."""
    own = standing.workspace_id, events, *author, standing.revision, standing.revised_at
    return bool(await db.value(_with_change(change.statement), *own, *change.arguments))


@lru_cache(maxsize=1024)
def _with_change(statement: str) -> str:
    appending = _RAISE_AND_APPEND.format(_LOCKED_IF_UNCHANGED)
    return f"WITH {appending}, changed AS ({statement}) SELECT true FROM raised"
