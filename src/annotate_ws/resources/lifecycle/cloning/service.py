import secrets

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import writing
from annotate_ws.core.context import Context
from annotate_ws.resources.lifecycle.cloning import repository
from annotate_ws.resources.lifecycle.cloning.schemas import WorkspaceClone
from annotate_ws.resources.spaces.workspace_flows import creation
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.resources.spaces.workspaces.schemas import Workspace


async def clone(ctx: Context, workspace_id: int, wanted: WorkspaceClone) -> Workspace:
    async with writing(ctx, workspace_id, Action.CLONE_WORKSPACE) as original:
        db = original.db
        workspace = await workspaces.get(db, workspace_id)
        copy = await creation.found(
            ctx,
            db,
            lambda db, copy_id: repository.copy_definitions(db, workspace_id, copy_id),
            name=wanted.name,
            about=wanted.given().get("about", workspace.about),
            delete_to_trash=workspace.delete_to_trash,
            hide_roster=workspace.hide_roster,
        )
        salt = secrets.token_hex(16)
        await repository.copy_folders(db, original.access, copy.id, salt)
        if wanted.with_members:
            await repository.copy_people(db, workspace_id, copy.id)
            await repository.copy_shares(db, original.access.standing, copy.id, salt)
        await repository.divide_if_needed(db, copy.id)
        original.record("workspace.cloned", copy.id)
    return copy
