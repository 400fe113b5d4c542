from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.spaces.quotas import admin
from annotate_ws.resources.spaces.quotas.schemas import Storage, StorageUpdate

router = resource_router("storage")


@router.get(f"{IN_WORKSPACE}/storage", summary="Get a workspace's quota and usage")
async def storage_get(ctx: Ctx, workspace_id: PathId) -> Storage:
    """Needs `adminws`. What a mirror shows counts in its master."""
    return await admin.of_workspace(ctx, workspace_id)


@router.patch(f"{IN_WORKSPACE}/storage", summary="Set a workspace's quota")
async def storage_update(ctx: Ctx, workspace_id: PathId, body: StorageUpdate) -> Storage:
    """For the owner, or an admin over the owner."""
    return await admin.update_workspace(ctx, workspace_id, body)


@router.get("/accounts/{account_id}/storage", summary="Get a tenant's quota and usage")
async def storage_get_tenant(ctx: Ctx, account_id: PathId) -> Storage:
    """Covers the workspaces of this account and of those it created. For it or a server admin."""
    return await admin.of_tenant(ctx, account_id)


@router.patch("/accounts/{account_id}/storage", summary="Set a tenant's quota")
async def storage_update_tenant(ctx: Ctx, account_id: PathId, body: StorageUpdate) -> Storage:
    """For server admins."""
    return await admin.update_tenant(ctx, account_id, body)
