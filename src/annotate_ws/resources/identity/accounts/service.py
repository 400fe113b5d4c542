from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict, Forbidden, NotFound
from annotate_ws.resources.identity.accounts import repository
from annotate_ws.resources.identity.accounts.schemas import (
    Account,
    AccountCreate,
    AccountPage,
    AccountQuery,
    Me,
)
from annotate_ws.storage.db.connection import parse
from annotate_ws.storage.db.rows.accounts import AccountRow


async def me(ctx: Context) -> Me:
    async with ctx.transaction(read_only=True) as db:
        if (row := await repository.find(db, ctx.caller.actor.id)) is None:
            raise NotFound("account")
        return Me(
            account=parse(Account, row),
            signer=ctx.caller.signer.email,
            private_workspace_id=await private_workspace_id(ctx),
        )


async def private_workspace_id(ctx: Context) -> int | None:
    async with ctx.transaction(read_only=True) as db:
        workspace_id = await repository.private_workspace_id(db, ctx.caller.actor.id)
    return workspace_id if ctx.caller.credential.covers(workspace_id) else None


async def page(ctx: Context, query: AccountQuery) -> AccountPage:
    ctx.caller.require_whole_account()
    actor = ctx.caller.actor
    tenant_id = None if actor.is_server_admin else actor.id
    async with ctx.transaction(read_only=True) as db:
        accounts = await repository.page(db, query, tenant_id, created=actor.has_key)
    return AccountPage.of(accounts, query)


async def get(ctx: Context, account_id: int) -> Account:
    async with ctx.transaction(read_only=True) as db:
        return administered(ctx, await repository.find(db, account_id))


async def create(ctx: Context, new: AccountCreate) -> Account:
    if (account := await create_unless_taken(ctx, new)) is None:
        raise Conflict("an account with this address exists", "account_exists")
    return account


async def create_unless_taken(ctx: Context, new: AccountCreate) -> Account | None:
    ctx.caller.require_whole_account()
    actor = ctx.caller.actor
    if not (actor.is_server_admin or actor.has_key):
        raise Forbidden("only a server admin or a key holder may create accounts", "admin_only")
    async with ctx.transaction() as db:
        row = await repository.insert_unless_taken(db, new, actor.tenant_id)
    return parse(Account, row) if row else None


def administered(ctx: Context, row: AccountRow | None) -> Account:
    """Returns the account if the caller is it or is admin over it. Otherwise raises `NotFound`."""
    ctx.caller.require_whole_account()
    if row is None or not ctx.caller.administers(row["id"], row["created_by_id"]):
        raise NotFound("account")
    return parse(Account, row)
