"""The SQL that reads an `AccessSnapshot`, and that pins a query to a snapshot's revision.

Other repositories embed the fragments, so as to get a snapshot without another round trip:

    SELECT {SNAPSHOT_COLUMNS} FROM workspaces w {snapshot_joins("$1")} WHERE ...

Every fragment expects the workspace to have the alias `w`.
"""

import re
from functools import lru_cache
from typing import Literal

from annotate_ws.core.access.repository import grants
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.storage.db.connection import Connection

ContentKind = Literal["folder", "document"]

# A workspace's current revision and its time. Both need `JOIN_MASTER`. Use them in place of the
# columns: a write to a master does not update its mirrors' rows, so a mirror's revision is the
# stored one plus the number of content events that its master has had since.
REVISION = "w.revision + coalesce(master.content_revision - w.joined_at_content, 0)"
_REVISED_AT = """
    CASE WHEN master.content_revision > w.joined_at_content
         THEN master.content_revised_at ELSE w.revised_at END
"""
JOIN_MASTER = """
    LEFT JOIN LATERAL (
        SELECT content_revision, content_revised_at, divided_since
        FROM workspaces WHERE id = w.master_id OFFSET 0
    ) master ON true
"""

# The fields of `AccessSnapshot`, in order.
SNAPSHOT_COLUMNS = f"""
    w.id, {REVISION}, w.owner_id, owner.created_by_id, w.private, w.archived, w.master_id,
    member.id, role.id, role.flags, member.sight_since, {_REVISED_AT},
    CASE WHEN w.master_id IS NULL THEN w.divided_since ELSE master.divided_since END,
    w.hide_roster, expiry.latest, holds.any IS NOT NULL, statement_timestamp()
"""


_WRITES_OR_LOCKS = re.compile(r"\b(INSERT|UPDATE|DELETE|FOR (KEY )?SHARE)\b|pg_\w*advisory")


def snapshot_joins(account_id: str, now: str = "statement_timestamp()") -> str:
    """Return the joins that `SNAPSHOT_COLUMNS` needs. Both arguments are SQL expressions.

    The two look-ups of shares run only in a workspace that has item permissions.
    """
    held = grants.held_by("w.id", account_id, "member.id", "expiry.latest", most=1)
    return f"""
        {JOIN_MASTER}
        LEFT JOIN accounts owner ON owner.id = w.owner_id
        LEFT JOIN members member ON member.workspace_id = w.id AND member.account_id = {account_id}
        LEFT JOIN roles role ON role.workspace_id = w.id AND role.id = member.role_id
        CROSS JOIN LATERAL (SELECT CASE WHEN w.divided_since IS NOT NULL THEN (
            SELECT max(expires_at) FROM shares WHERE workspace_id = w.id AND expires_at <= {now}
        ) END AS latest OFFSET 0) expiry
        CROSS JOIN LATERAL (SELECT CASE WHEN w.divided_since IS NOT NULL THEN (
            SELECT true FROM ({held}) mine
        ) END AS any) holds
    """


_SNAPSHOTS = f"SELECT {SNAPSHOT_COLUMNS} FROM workspaces w {snapshot_joins('$1')}"


def _is_at(offset: int) -> str:
    """Return SQL for whether a workspace is still at a revision.

    Its parameters follow `offset` others, and are the workspace's id, the revision and its time.
    """
    workspace_id, revision, revised_at = (f"${offset + n}" for n in (1, 2, 3))
    return f"""
        SELECT {REVISION} = {revision} AND {_REVISED_AT} = {revised_at}
        FROM workspaces w {JOIN_MASTER} WHERE w.id = {workspace_id}
    """


@lru_cache(maxsize=1024)
def only_at_revision(query: str, parameter_count: int) -> str:
    """Wrap a query so that it returns no rows once the workspace has changed.

    The result takes three parameters after the query's own: the workspace's id, the revision and
    its time.
    """
    return f"SELECT * FROM ({query}) pinned WHERE ({_is_at(parameter_count)})"


@lru_cache(maxsize=1024)
def writes_or_locks(query: str) -> bool:
    return bool(_WRITES_OR_LOCKS.search(query))


async def is_current(db: Connection, snapshot: AccessSnapshot) -> bool:
    """Whether the workspace is still at the snapshot's revision."""
    key = snapshot.workspace_id, snapshot.revision, snapshot.revised_at
    return bool(await db.value(_is_at(0), *key))


async def of_account(db: Connection, account_id: int, workspace_id: int) -> AccessSnapshot | None:
    row = await db.first(f"{_SNAPSHOTS} WHERE w.id = $2", account_id, workspace_id)
    return AccessSnapshot(*row) if row else None


async def in_workspaces(
    db: Connection, account_id: int, workspace_ids: list[int]
) -> list[AccessSnapshot]:
    query = f"{_SNAPSHOTS} WHERE w.id = ANY($2) ORDER BY w.id"
    return [AccessSnapshot(*row) for row in await db.tuples(query, account_id, workspace_ids)]


async def workspaces_showing(
    db: Connection, kind: ContentKind, content_id: str, account_id: int
) -> tuple[list[int], AccessSnapshot | None]:
    """Return the ids of the workspace that holds an item and then of its mirrors.

    The second result is the account's snapshot in the first of them.
    """
    query = f"""
        SELECT w.id || ARRAY(SELECT id FROM workspaces WHERE master_id = w.id), {SNAPSHOT_COLUMNS}
        FROM workspaces w {snapshot_joins("$2")}
        WHERE w.id = (SELECT workspace_id FROM {kind}s WHERE id = $1)
    """
    row = await db.first(query, content_id, account_id)
    return (row[0], AccessSnapshot(*row[1:])) if row else ([], None)
