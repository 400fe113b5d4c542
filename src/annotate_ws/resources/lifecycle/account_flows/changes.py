"""Changing an account. Only an admin over it may change its address or suspend it."""

from typing import Any

from annotate_ws.core.access.repository import snapshots
from annotate_ws.core.auth.caller import Caller
from annotate_ws.core.context import Context, Runtime
from annotate_ws.kit.errors import Conflict, Forbidden
from annotate_ws.kit.placeholders import refuse_placeholder
from annotate_ws.kit.schemas import differences
from annotate_ws.resources.identity.accounts import repository as accounts
from annotate_ws.resources.identity.accounts import service
from annotate_ws.resources.identity.accounts.admin import account_named
from annotate_ws.resources.identity.accounts.schemas import Account, AccountUpdate
from annotate_ws.resources.lifecycle.account_flows import address_change, locking, repository
from annotate_ws.resources.lifecycle.addresses.schemas import Rewrite
from annotate_ws.storage.db.connection import Connection, parse
from annotate_ws.storage.db.rows.accounts import AccountRow


async def update(ctx: Context, account_id: int, wanted: AccountUpdate) -> Account:
    given = wanted.given()
    if "email" in given and given["email"] != (await service.get(ctx, account_id)).email:
        return await _update_with_address(ctx, account_id, given)
    given.pop("email", None)
    async with ctx.transaction() as db:
        if "suspended" in given:
            await accounts.lock_account_list(db)
        account = service.administered(ctx, await accounts.lock(db, account_id))
        ctx.check_version(account.version)
        return await _apply(ctx, db, account, differences(account, given))


async def update_as_operator(runtime: Runtime, email: str, wanted: AccountUpdate) -> Account:
    async with runtime.database.connection() as db:
        account = await account_named(db, email)
    ctx = Context.for_operator(runtime)
    return await update(ctx, account["id"], wanted)


async def _update_with_address(ctx: Context, account_id: int, given: dict[str, Any]) -> Account:
    _check_is_another(ctx.caller, account_id, "address")

    async def workspaces_to_lock(db: Connection, account: AccountRow) -> list[int]:
        return await repository.workspaces_to_lock(
            db, _rewrite(parse(Account, account), given["email"])
        )

    async with locking.locked(ctx, account_id, workspaces_to_lock) as held:
        before = parse(Account, held.account)
        account = await _apply(ctx, held.db, before, differences(before, given))
        if account.email != before.email:
            rewrite = _rewrite(before, account.email)
            await address_change.apply(ctx, held.db, rewrite, held.workspace_ids)
    return account


def _rewrite(account: Account, new_address: str) -> Rewrite:
    return Rewrite(account.email, new_address, account.id, account.created_at)


async def _apply(
    ctx: Context, db: Connection, account: Account, changes: dict[str, Any]
) -> Account:
    if "suspended" in changes:
        await _check_suspension(ctx, db, account)
    if "email" in changes:
        refuse_placeholder(changes["email"])
        await _check_address(ctx.caller, db, account, changes["email"])
        if not await repository.try_set_address(db, account.id, changes["email"]):
            raise Conflict("an account with this address exists", "account_exists")
    return await accounts.update(db, account.id, changes) if changes else account


async def _check_suspension(ctx: Context, db: Connection, account: Account) -> None:
    caller = ctx.caller
    _check_is_another(caller, account.id, "suspension")
    if await accounts.is_last_server_admin(db, account.id):
        raise Conflict("the last server admin cannot be suspended", "last_server_admin")
    if not caller.actor.is_server_admin:
        await _check_within_tenant(caller, db, await accounts.workspaces_joined(db, account.id))
        # Only the admin under whom the identity provider's new accounts are created may suspend
        # someone who signs in through it.
        if caller.actor.email != ctx.runtime.settings.oidc_new_accounts_under:
            await _check_not_linked(db, account)


async def _check_address(caller: Caller, db: Connection, account: Account, new: str) -> None:
    """Check that the caller may change the address.

    Whoever chooses the address gets the mail, and so could sign in as the person.
    """
    if not caller.actor.is_server_admin:
        await _check_within_tenant(
            caller, db, await repository.workspaces_holding(db, _rewrite(account, new))
        )
        await _check_not_linked(db, account)


def _check_is_another(caller: Caller, account_id: int, what: str) -> None:
    if account_id in (caller.actor.id, caller.signer.id):
        raise Forbidden(f"only another account, its admin, may change its {what}", "admin_only")


async def _check_within_tenant(caller: Caller, db: Connection, workspace_ids: list[int]) -> None:
    access_snapshots = await snapshots.in_workspaces(db, caller.actor.id, workspace_ids)
    if not all(
        caller.administers(each.owner_id, each.owner_created_by_id) for each in access_snapshots
    ):
        cause = "the account is known in another tenant's workspace: ask a server admin"
        raise Conflict(cause, "account_in_use")


async def _check_not_linked(db: Connection, account: Account) -> None:
    if await repository.is_linked_to_provider(db, account.id):
        cause = "the account signs in through the identity provider: ask a server admin"
        raise Conflict(cause, "account_in_use")
