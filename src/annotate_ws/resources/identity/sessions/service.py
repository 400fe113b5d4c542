from annotate_ws.core.auth.caller import Caller
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import NotFound
from annotate_ws.kit.paging import PageQuery, decode_cursor
from annotate_ws.resources.identity.accounts import service as accounts
from annotate_ws.resources.identity.sessions import repository
from annotate_ws.resources.identity.sessions.schemas import BrowserSessionPage


async def page(ctx: Context, account_id: int, query: PageQuery) -> BrowserSessionPage:
    after = decode_cursor(query.cursor, str)[0] if query.cursor else ""
    tenant_id = _bounding_tenant(ctx.caller, account_id)
    async with ctx.transaction(read_only=True) as db:
        await accounts.get(ctx, account_id)
        sessions = await repository.page(db, account_id, tenant_id, after, query.rows)
    return BrowserSessionPage.of(sessions, query)


async def end(ctx: Context, account_id: int, session_id: str) -> None:
    tenant_id = _bounding_tenant(ctx.caller, account_id)
    async with ctx.transaction() as db:
        await accounts.get(ctx, account_id)
        if not await repository.delete(db, account_id, tenant_id, session_id):
            raise NotFound("session")


async def end_all(ctx: Context, account_id: int) -> None:
    tenant_id = _bounding_tenant(ctx.caller, account_id)
    async with ctx.transaction() as db:
        await accounts.get(ctx, account_id)
        await repository.delete(db, account_id, tenant_id, None)


def _bounding_tenant(caller: Caller, account_id: int) -> int | None:
    """Returns the id of the tenant to which the caller is limited, or None if there is no limit.

    A tenant's admin, acting as itself or as the person, must not reach a session that is only for
    another tenant's workspace.
    """
    for each in (caller.actor, caller.signer):
        if each.id != account_id and not each.is_server_admin:
            return each.id
    return None
