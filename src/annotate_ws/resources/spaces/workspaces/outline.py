"""The few facts about a workspace that anyone who can enter it may read, guests included."""

from typing import NamedTuple

from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.context import Context
from annotate_ws.resources.spaces.workspaces import repository


class Outline(NamedTuple):
    id: int
    name: str
    archived: bool
    master_id: int | None


async def get(ctx: Context, workspace_id: int) -> Outline:
    async with reading(ctx, workspace_id, ENTER) as read:
        workspace = await repository.get(read.db, workspace_id)
    return Outline(workspace.id, workspace.name, workspace.archived, workspace.master_id)
