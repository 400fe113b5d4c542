from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.route import resource_router
from annotate_ws.resources.lifecycle.tenants import removal
from annotate_ws.resources.lifecycle.tenants.schemas import TenantRemoval, TenantReport

router = resource_router("accounts")


@router.post("/accounts/{account_id}/remove-tenant", summary="Remove a whole tenant")
async def accounts_remove_tenant(ctx: Ctx, account_id: PathId, body: TenantRemoval) -> TenantReport:
    """For server admins. By default a dry run, which changes nothing and says what would go.

    A real run deletes this account, those that it created and all their workspaces, for good.
    """
    return await removal.remove(ctx, account_id, body)
