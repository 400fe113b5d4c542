from datetime import datetime

from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.storage.db.connection import Connection, Row

_VISIBLE = """
    SELECT * FROM events
    WHERE workspace_id = $1 AND revision > $2 AND CASE
        WHEN source_id IS NULL
            THEN $4 OR type <> ALL ('{mirror.attached, mirror.detached, workspace.cloned}')
        ELSE source_id = $5 AND ($6::int IS NULL OR owner_id = $6)
             AND (reader_ids IS NULL OR $7 = ANY(reader_ids))
    END
    ORDER BY revision LIMIT $3
"""


async def page(db: Connection, access: Access, after: int, limit: int) -> list[Row]:
    return await db.rows(
        _VISIBLE,
        access.standing.workspace_id,
        after,
        limit,
        access.allows(Action.LIST_MIRRORS),
        access.content_id,
        access.only_owner_id,
        access.caller.actor.id,
    )


async def time_of(db: Connection, workspace_id: int, revision: int) -> datetime | None:
    select = "SELECT occurred_at FROM events WHERE workspace_id = $1 AND revision = $2"
    row = await db.row(select, workspace_id, revision)
    return row["occurred_at"] if row else None


async def revisions(db: Connection, workspace_ids: list[int]) -> dict[int, int]:
    rows = await db.rows("SELECT id, revision FROM workspaces WHERE id = ANY($1)", workspace_ids)
    return {row["id"]: row["revision"] for row in rows}
