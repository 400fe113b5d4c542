from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import optimistic, reading, writing
from annotate_ws.core.context import Context
from annotate_ws.kit.schemas import differences
from annotate_ws.resources.spaces.settings import repository
from annotate_ws.resources.spaces.settings.schemas import WorkspaceSettings, WorkspaceSettingsUpdate


@optimistic
async def get(ctx: Context, workspace_id: int) -> WorkspaceSettings:
    async with reading(ctx, workspace_id) as read:
        return await repository.get(read.db, workspace_id)


async def update(
    ctx: Context, workspace_id: int, wanted: WorkspaceSettingsUpdate
) -> WorkspaceSettings:
    async with writing(ctx, workspace_id, Action.UPDATE_WORKSPACE) as write:
        settings = await repository.get(write.db, workspace_id)
        ctx.check_version(settings.version)
        if changes := differences(settings, wanted.given()):
            settings = await repository.update(write.db, workspace_id, changes)
            write.record("settings.updated", workspace_id, settings)
    return settings
