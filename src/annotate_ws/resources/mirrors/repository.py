from annotate_ws.resources.workspaces.schemas import Workspace
from annotate_ws.storage.db.connection import Connection, parse_all


async def page(db: Connection, master_id: int, after: int = -1, limit: int = 1) -> list[Workspace]:
    select = "SELECT * FROM workspaces WHERE master_id = $1 AND id > $2 ORDER BY id LIMIT $3"
    return parse_all(Workspace, await db.rows(select, master_id, after, limit))


async def master_id(db: Connection, workspace_id: int) -> int | None:
    row = await db.row("SELECT master_id FROM workspaces WHERE id = $1", workspace_id)
    return row["master_id"] if row else None
