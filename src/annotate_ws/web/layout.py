"""What every page of a workspace shows around its content."""

from dataclasses import dataclass

from annotate_ws.core.access import service as access
from annotate_ws.core.access.service import Rights
from annotate_ws.core.context import Context
from annotate_ws.resources.identity.accounts import service as accounts
from annotate_ws.resources.spaces.workspaces import outline
from annotate_ws.resources.spaces.workspaces import service as workspaces
from annotate_ws.resources.spaces.workspaces.outline import Outline
from annotate_ws.resources.spaces.workspaces.schemas import Workspace, WorkspacePage, WorkspaceQuery

SWITCHER_SIZE = 12


@dataclass(frozen=True, slots=True)
class Layout:
    workspace: Workspace | Outline
    rights: Rights
    private_id: int | None
    switcher: WorkspacePage


async def load(ctx: Context, workspace_id: int) -> Layout:
    rights = await access.rights(ctx, workspace_id)
    return Layout(
        await outline.get(ctx, workspace_id)
        if rights.is_guest
        else await workspaces.get(ctx, workspace_id),
        rights,
        await accounts.private_workspace_id(ctx),
        await workspaces.page(ctx, WorkspaceQuery(limit=SWITCHER_SIZE)),
    )
