from annotate_ws.core.auth.caller import Caller
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict, Forbidden, NotFound
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.identity.accounts import admin
from annotate_ws.resources.identity.accounts import repository as account_rows
from annotate_ws.resources.identity.accounts import service as accounts
from annotate_ws.resources.identity.keys import repository
from annotate_ws.resources.identity.keys.schemas import ApiKey, ApiKeyCreate, ApiKeyPage, NewApiKey
from annotate_ws.storage.db.connection import Connection, parse
from annotate_ws.storage.db.rows.accounts import AccountRow, KeyRow


async def page(ctx: Context, account_id: int, query: PageQuery) -> ApiKeyPage:
    async with ctx.transaction(read_only=True) as db:
        accounts.administered(ctx, await account_rows.find(db, account_id))
        return ApiKeyPage.of(await repository.page(db, account_id, query), query)


async def create(ctx: Context, account_id: int, new: ApiKeyCreate) -> ApiKey:
    async with ctx.transaction() as db:
        # Serialised with revocations, so that a key that was just revoked cannot create another.
        await account_rows.lock_account_list(db)
        account = await _managed_account(ctx, db, account_id)
        key = await admin.give_key(db, account, on_lockout=None if new.force else _refuse_lockout)
    return ApiKey(id=key.id, created_at=key.created_at)


async def reveal(ctx: Context, account_id: int, key: ApiKey) -> NewApiKey:
    """Add the secret, if the caller could still create the key.

    It is read from the database. If it were derived from the caller's credential, as a token's is,
    a leaked key would reveal the key that replaces it.
    """
    async with ctx.transaction(read_only=True) as db:
        await _managed_account(ctx, db, account_id)
        return parse(NewApiKey, await _key(db, account_id, key.id))


async def revoke(ctx: Context, account_id: int, key_id: int) -> None:
    async with ctx.transaction() as db:
        await account_rows.lock_account_list(db)
        await _managed_account(ctx, db, account_id)
        await _key(db, account_id, key_id)
        if await repository.is_last_of_server_admins(db, key_id):
            cause = "no server admin could sign without this key: create another first"
            raise Conflict(cause, "last_admin_key")
        await account_rows.delete_key(db, key_id)


async def _key(db: Connection, account_id: int, key_id: int) -> KeyRow:
    if (row := await repository.find(db, account_id, key_id)) is None:
        raise NotFound("key")
    return row


async def _managed_account(ctx: Context, db: Connection, account_id: int) -> AccountRow:
    """Returns the account if the caller may create and revoke its keys, or raises a refusal."""
    row, actor = await account_rows.find(db, account_id), ctx.caller.actor
    accounts.administered(ctx, row)
    if not await _has_own_credential(db, ctx.caller):
        cause = "this takes a live key or bearer token of your own, acting for nobody else"
        raise Forbidden(cause, "borrowed_credential")
    if not (row and (actor.is_server_admin or (actor.has_key and actor.id == account_id))):
        cause = "only a server admin, or a key holder for itself, may create and revoke keys"
        raise Forbidden(cause, "admin_only")
    return row


async def _has_own_credential(db: Connection, caller: Caller) -> bool:
    credential = caller.credential
    if caller.signer.id != caller.actor.id:
        return False
    if credential.key_id is not None:
        return await repository.find(db, caller.signer.id, credential.key_id) is not None
    return await repository.is_own_bearer_token(db, credential.token_id or "")


def _refuse_lockout(locked_out: dict[int, list[str]]) -> None:
    losses = "; ".join(f"workspace {ws}: {', '.join(emails)}" for ws, emails in locked_out.items())
    raise Conflict(
        "the account would leave its tenant with the workspaces that it owns: "
        f"hand them over first, or send force. This shuts out of {losses}",
        "strands_members",
    )
