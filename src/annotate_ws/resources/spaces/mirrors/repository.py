"""Queries about mirrors, and SQL for a mirror's feed.

A mirror's feed interleaves its own events with its master's events about content, which are not
copied. Each write to the mirror stores a checkpoint in the table `junctions`: the mirror's revision
and the master's content revision at that moment. A master's event gets its revision in the mirror
by counting on from the checkpoint before it.

The string arguments of the functions that build SQL are themselves SQL expressions.
"""

from datetime import datetime

from annotate_ws.core.access.repository.snapshots import REVISION
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.resources.spaces.workspaces.schemas import Workspace
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.declaration import column_names
from annotate_ws.storage.db.rows.records import EventRow

# The columns of a master's event that have the same value in a mirror's feed.
SHARED_COLUMNS = ", ".join(
    name for name in column_names(EventRow) if name not in ("workspace_id", "revision")
)


_MASTER_ID = "(SELECT master_id FROM workspaces WHERE id = $1)"


def checkpoint_before(mirror_id: str, event: str) -> str:
    """Return a SQL subquery for the mirror's last checkpoint before an event of its master.

    The event's content revision plus `shift` is its revision in the mirror. `joined_at` is the
    checkpoint's content revision. There is no row if the mirror does not show the event.
    """
    return f"""LATERAL (
        SELECT content_revision AS joined_at, revision - content_revision AS shift FROM junctions
        WHERE workspace_id = {mirror_id} AND content_revision < {event}.content_revision
        ORDER BY content_revision DESC LIMIT 1
    ) junction"""


def events_of(snapshot: AccessSnapshot, after: str) -> str:
    """Return SQL to use in place of the table `events` in a query of workspace `$1`.

    For a mirror it has both its own and its master's events, but only those after the revision
    `after`.
    """
    if snapshot.master_id is None:
        return "events"
    return f"({_own(after)} UNION ALL {_of_master(after)}) events"


def first_mirror_events(after: str, count: str, where: str = "true") -> str:
    """Return SQL like `events_of` for a mirror, with a limit.

    The mirror's events and the master's each stop after the first `count` that meet `where`. They
    are ordered by `stored_as`, an event's revision in the workspace that stores it.
    """
    parts = (
        f"(SELECT * FROM ({part}) events WHERE {where} ORDER BY stored_as LIMIT {count})"
        for part in (_own(after), _of_master(after))
    )
    return f"({' UNION ALL '.join(parts)}) events"


def _own(after: str) -> str:
    return f"""
        SELECT workspace_id, revision, revision AS stored_as, {SHARED_COLUMNS}
        FROM events WHERE workspace_id = $1 AND revision > {after}
    """


def _of_master(after: str) -> str:
    return f"""
        SELECT $1 AS workspace_id, content_revision + shift AS revision, revision AS stored_as,
               {SHARED_COLUMNS}
        FROM events e, {checkpoint_before("$1", "e")}
        WHERE workspace_id = {_MASTER_ID} AND revision >= (
            SELECT revision FROM events
            WHERE workspace_id = {_MASTER_ID} AND content_revision > {_content_revision_at(after)}
            ORDER BY content_revision LIMIT 1)
    """


def _content_revision_at(revision: str) -> str:
    """Return SQL for the master's content revision as of a revision of the mirror `$1`.

    If the mirror's feed is pruned beyond that revision, the pruned revision is used instead.
    """
    return f"""(
        SELECT least(
            (SELECT content_revision + place - revision FROM junctions
             WHERE workspace_id = $1 AND revision <= place ORDER BY revision DESC LIMIT 1),
            (SELECT content_revision FROM junctions
             WHERE workspace_id = $1 AND revision > place ORDER BY revision LIMIT 1))
        FROM workspaces, greatest({revision}, pruned_revision) place WHERE id = $1
    )"""


async def page(
    db: Connection, master_id: int, after: int = -1, limit: int | None = 1
) -> list[Workspace]:
    select = "SELECT * FROM workspaces WHERE master_id = $1 AND id > $2 ORDER BY id LIMIT $3"
    return await db.models(Workspace, select, master_id, after, limit)


async def master_id(db: Connection, workspace_id: int) -> int | None:
    row = await db.first("SELECT master_id FROM workspaces WHERE id = $1", workspace_id)
    return row[0] if row else None


async def detach(db: Connection, mirror_id: int) -> Workspace:
    """Make a mirror an ordinary workspace with the same revision.

    It loses the master's content, and its feed loses the master's events.
    """
    fix_revision = f"""
        WITH parted AS (DELETE FROM junctions WHERE workspace_id = $1)
        UPDATE workspaces w SET revision = {REVISION}, joined_at_content = NULL
        FROM workspaces master WHERE w.id = $1 AND master.id = w.master_id
    """
    await db.run(fix_revision, mirror_id)
    return await workspaces.update(db, mirror_id, {"master_id": None})


async def prune_up_to(
    db: Connection, master_id: int, content_revision: int, occurred_at: datetime
) -> None:
    """Prune the mirrors' feeds to begin after an event that was pruned from their master."""
    prune = f"""
        WITH last AS (
            SELECT w.id, gone.content_revision + shift AS revision, joined_at
            FROM (SELECT $2::bigint AS content_revision) gone, workspaces w,
                 {checkpoint_before("w.id", "gone")}
            WHERE w.master_id = $1
        ), own AS (
            DELETE FROM events e USING last
            WHERE e.workspace_id = last.id AND e.revision < last.revision
        ), passed AS (
            DELETE FROM junctions USING last
            WHERE workspace_id = last.id AND content_revision < joined_at
        )
        UPDATE workspaces w SET pruned_revision = last.revision, pruned_revised_at = $3
        FROM last WHERE w.id = last.id AND pruned_revision < last.revision
    """
    await db.run(prune, master_id, content_revision, occurred_at)
