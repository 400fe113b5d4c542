from typing import Any

from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.spaces.settings.schemas import WorkspaceSettings
from annotate_ws.storage.db.connection import Connection, parse
from annotate_ws.storage.db.rows.workspaces import SettingsRow


async def get(db: Connection, workspace_id: int) -> WorkspaceSettings:
    if (row := await db.find(SettingsRow, workspace_id=workspace_id)) is None:
        raise NotFound("workspace")
    return parse(WorkspaceSettings, row)


async def insert_defaults(db: Connection, workspace_id: int) -> None:
    await db.insert(SettingsRow, workspace_id=workspace_id)


async def update(db: Connection, workspace_id: int, changes: dict[str, Any]) -> WorkspaceSettings:
    return parse(
        WorkspaceSettings, await db.update(SettingsRow, changes, workspace_id=workspace_id)
    )
