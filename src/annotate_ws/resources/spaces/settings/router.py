from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.spaces.settings import service
from annotate_ws.resources.spaces.settings.schemas import WorkspaceSettings, WorkspaceSettingsUpdate

router = resource_router("settings", f"{IN_WORKSPACE}/settings")


@router.get("", summary="Get a workspace's settings")
async def settings_get(ctx: Ctx, workspace_id: PathId) -> WorkspaceSettings:
    """Returns the display settings that annotation clients keep here."""
    return await service.get(ctx, workspace_id)


@router.patch("", summary="Update a workspace's settings")
async def settings_update(
    ctx: Ctx, workspace_id: PathId, body: WorkspaceSettingsUpdate
) -> WorkspaceSettings:
    """Changes the settings that you send. Needs `adminws`."""
    return await service.update(ctx, workspace_id, body)
