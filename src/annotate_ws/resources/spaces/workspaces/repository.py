from typing import Any

from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.identity.accounts.repository import TENANT_ACCOUNT_IDS
from annotate_ws.resources.spaces.workspaces.schemas import Workspace
from annotate_ws.storage.db.connection import Connection, parse
from annotate_ws.storage.db.rows.workspaces import WorkspaceRow


async def get(db: Connection, workspace_id: int) -> Workspace:
    if (row := await db.find(WorkspaceRow, id=workspace_id)) is None:
        raise NotFound("workspace")
    return parse(Workspace, row)


async def page_of_all(db: Connection, after: int, limit: int) -> list[Workspace]:
    select = "SELECT * FROM workspaces WHERE id > $1 AND NOT private ORDER BY id LIMIT $2"
    return await db.models(Workspace, select, after, limit)


async def page_joined_by(
    db: Connection, account_id: int, after: int, limit: int
) -> list[Workspace]:
    select = """
        SELECT w.* FROM members m JOIN workspaces w ON w.id = m.workspace_id
        WHERE m.account_id = $1 AND m.workspace_id > $2 AND NOT w.private
        ORDER BY m.workspace_id LIMIT $3
    """
    return await db.models(Workspace, select, account_id, after, limit)


async def page_of_tenant(
    db: Connection, tenant_id: int, after: int, limit: int, only_id: int | None
) -> list[Workspace]:
    select = f"""
        SELECT * FROM (
            SELECT * FROM workspaces WHERE owner_id = ANY({TENANT_ACCOUNT_IDS}) OFFSET 0
        ) owned
        WHERE id > $2 AND NOT private AND id = coalesce($4, id) ORDER BY id LIMIT $3
    """
    return await db.models(Workspace, select, tenant_id, after, limit, only_id)


async def insert(db: Connection, **values: Any) -> Workspace:
    return parse(Workspace, await db.insert(WorkspaceRow, **values))


async def update(db: Connection, workspace_id: int, changes: dict[str, Any]) -> Workspace:
    return parse(Workspace, await db.update(WorkspaceRow, changes, id=workspace_id))


async def delete(db: Connection, workspace_id: int) -> list[str]:
    """Delete a workspace and everything in it. Returns the keys of its files."""
    keys: list[str] = []
    for table in ("file_versions", "documents"):
        delete_files = f"DELETE FROM {table} WHERE workspace_id = $1 RETURNING file_key"
        keys += (row[0] for row in await db.tuples(delete_files, workspace_id))
    await db.delete(WorkspaceRow, id=workspace_id)
    return keys
