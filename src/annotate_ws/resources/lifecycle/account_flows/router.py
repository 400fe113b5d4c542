from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.route import resource_router
from annotate_ws.resources.identity.accounts.schemas import Account, AccountUpdate
from annotate_ws.resources.lifecycle.account_flows import changes, deletion

router = resource_router("accounts")


@router.patch("/accounts/{account_id}", summary="Update an account")
async def accounts_update(ctx: Ctx, account_id: PathId, body: AccountUpdate) -> Account:
    """Changes the fields that you send. Memberships keep their own names and sig.

    Only an admin over the account changes `email` or `suspended`, and only a server admin once
    another tenant has given the account something (`account_in_use`).
    """
    return await changes.update(ctx, account_id, body)


@router.delete("/accounts/{account_id}", summary="Delete an account", status_code=204)
async def accounts_delete(ctx: Ctx, account_id: PathId) -> None:
    """Deletes its keys, tokens, memberships and private workspace. What it added elsewhere stays.

    Refused with `account_owns_workspace` while it owns a shared workspace.
    """
    await deletion.delete(ctx, account_id)
