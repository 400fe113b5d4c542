from datetime import datetime

from annotate_ws.core.access.repository import REVISION
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.resources.spaces.workspaces.schemas import Workspace
from annotate_ws.storage.db.connection import Connection, parse_all
from annotate_ws.storage.db.tables.records import EventRow

# Those of a master's event that read the same in a mirror.
SHARED_COLUMNS = ", ".join(
    name for name in EventRow.model_fields if name not in ("workspace_id", "revision")
)


def junction_before(mirror_id: str, event: str) -> str:
    """The master's event's content revision plus `shift` is its revision in the mirror.

    There is no row if the mirror does not show the event.
    """
    return f"""LATERAL (
        SELECT content_revision AS joined_at, revision - content_revision AS shift FROM junctions
        WHERE workspace_id = {mirror_id} AND content_revision < {event}.content_revision
        ORDER BY content_revision DESC LIMIT 1
    ) junction"""


async def page(
    db: Connection, master_id: int, after: int = -1, limit: int | None = 1
) -> list[Workspace]:
    select = "SELECT * FROM workspaces WHERE master_id = $1 AND id > $2 ORDER BY id LIMIT $3"
    return parse_all(Workspace, await db.rows(select, master_id, after, limit))


async def master_id(db: Connection, workspace_id: int) -> int | None:
    row = await db.row("SELECT master_id FROM workspaces WHERE id = $1", workspace_id)
    return row["master_id"] if row else None


async def detach(db: Connection, mirror_id: int) -> Workspace:
    """It keeps its revision. The master's events leave its feed, as the content leaves its tree."""
    settle = f"""
        WITH parted AS (DELETE FROM junctions WHERE workspace_id = $1)
        UPDATE workspaces w SET revision = {REVISION}, joined_at_content = NULL
        FROM workspaces master WHERE w.id = $1 AND master.id = w.master_id
    """
    await db.run(settle, mirror_id)
    return await workspaces.update(db, mirror_id, {"master_id": None})


async def prune_up_to(
    db: Connection, master_id: int, content_revision: int, occurred_at: datetime
) -> None:
    """This event has gone from the master, so its mirrors' feeds begin after it."""
    prune = f"""
        WITH last AS (
            SELECT w.id, gone.content_revision + shift AS revision, joined_at
            FROM (SELECT $2::bigint AS content_revision) gone, workspaces w,
                 {junction_before("w.id", "gone")}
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
