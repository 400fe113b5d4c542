"""Reading usage and setting quotas. Only callers who see everything counted may read usage."""

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import reading, writing
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict, Forbidden
from annotate_ws.resources.identity.accounts import repository as accounts
from annotate_ws.resources.identity.accounts.admin import account_named
from annotate_ws.resources.identity.accounts.service import administered
from annotate_ws.resources.spaces.quotas import repository
from annotate_ws.resources.spaces.quotas.repository import Holder
from annotate_ws.resources.spaces.quotas.schemas import Storage, StorageUpdate
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.engine import Database
from annotate_ws.storage.db.rows.accounts import AccountRow

# These borrow other actions' rules: any admin of the workspace may read its usage, and only someone
# who may delete it may set its quota.
_READ_USAGE = Action.EXPLAIN_ACCESS
_SET_QUOTA = Action.DELETE_WORKSPACE


async def of_workspace(ctx: Context, workspace_id: int) -> Storage:
    async with reading(ctx, workspace_id, _READ_USAGE) as read:
        return await repository.storage(read.db, "workspaces", workspace_id)


async def update_workspace(ctx: Context, workspace_id: int, wanted: StorageUpdate) -> Storage:
    async with writing(ctx, workspace_id, _SET_QUOTA) as write:
        ctx.check_version(await repository.version(write.db, "workspaces", workspace_id))
        if await _apply(write.db, "workspaces", workspace_id, wanted):
            workspace = await workspaces.get(write.db, workspace_id)
            write.record("workspace.updated", workspace_id, workspace, exact_type="quota.updated")
        return await repository.storage(write.db, "workspaces", workspace_id)


async def of_tenant(ctx: Context, account_id: int) -> Storage:
    async with ctx.transaction(read_only=True) as db:
        _check_may_read(ctx, await accounts.find(db, account_id))
        return await repository.storage(db, "accounts", account_id)


async def update_tenant(ctx: Context, account_id: int, wanted: StorageUpdate) -> Storage:
    async with ctx.transaction() as db:
        _check_may_read(ctx, await accounts.lock(db, account_id))
        ctx.caller.require_server_admin("set a tenant's quota")
        ctx.check_version(await repository.version(db, "accounts", account_id))
        await _apply(db, "accounts", account_id, wanted)
        return await repository.storage(db, "accounts", account_id)


async def update_as_operator(database: Database, email: str, wanted: StorageUpdate) -> Storage:
    async with database.transaction() as db:
        _check_heads_tenant(account := await account_named(db, email))
        await _apply(db, "accounts", account["id"], wanted)
        return await repository.storage(db, "accounts", account["id"])


async def _apply(db: Connection, holder: Holder, holder_id: int, wanted: StorageUpdate) -> bool:
    """Set the quota if the update gives one, and return whether it changed."""
    is_set = "quota_bytes" in wanted.given()
    return is_set and await repository.set_quota(db, holder, holder_id, wanted.quota_bytes)


def _check_may_read(ctx: Context, account: AccountRow | None) -> None:
    administered(ctx, account)
    _check_heads_tenant(account)
    # Without a key, a tenant's head does not administer the workspaces of accounts it invited.
    if not (ctx.caller.actor.is_server_admin or ctx.caller.actor.has_key):
        raise Forbidden("only a server admin or a key holder may read this", "admin_only")


def _check_heads_tenant(account: AccountRow | None) -> None:
    if account and account["created_by_id"] is not None:
        raise Conflict("the account shares the storage of its tenant's admin", "not_a_tenant")
