from annotate_ws.access.permissions import Action
from annotate_ws.access.scope import writing
from annotate_ws.cloning import repository
from annotate_ws.cloning.schemas import WorkspaceClone
from annotate_ws.context import Context
from annotate_ws.workspaces import creation
from annotate_ws.workspaces import repository as workspaces
from annotate_ws.workspaces.schemas import Workspace


async def clone(ctx: Context, workspace_id: int, wanted: WorkspaceClone) -> Workspace:
    async with writing(ctx, workspace_id, Action.CLONE_WORKSPACE) as original:
        db = original.db
        about = wanted.given().get("about", (await workspaces.get(db, workspace_id)).about)
        copy = await creation.found(
            ctx,
            db,
            lambda db, copy_id: repository.copy_definitions(db, workspace_id, copy_id),
            name=wanted.name,
            about=about,
        )
        await repository.copy_folders(db, original.access.content_id, copy.id, ctx.caller.actor)
        if wanted.with_members:
            await repository.copy_people(db, workspace_id, copy.id)
        original.record("workspace.cloned", copy.id)
    return copy
