from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.route import resource_router
from annotate_ws.resources.lifecycle.erasure import service

router = resource_router("accounts")


@router.post("/accounts/{account_id}/erase", summary="Erase a person", status_code=204)
async def accounts_erase(ctx: Ctx, account_id: PathId) -> None:
    """Deletes the account and its private notes, and takes its address and names out of the rest.

    Shared work stays, under a placeholder address. Refused wherever deleting the account would be.
    """
    await service.erase(ctx, account_id)
