"""Deleting an account, which is a write to every workspace that it belongs or has added to."""

from annotate_ws.core.access.repository import snapshots
from annotate_ws.core.access.scope import system_writes
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.core.auth.caller import Caller
from annotate_ws.core.context import Context
from annotate_ws.core.files import service as files
from annotate_ws.kit.errors import Conflict
from annotate_ws.resources.identity.accounts import repository
from annotate_ws.resources.lifecycle.account_flows import content, locking
from annotate_ws.resources.spaces.members import service as members
from annotate_ws.resources.spaces.shares import repository as share_rows
from annotate_ws.resources.spaces.shares import writes as share_writes
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.accounts import AccountRow


async def delete(ctx: Context, account_id: int) -> None:
    async with locking.locked(ctx, account_id, _workspaces_touched) as held:
        await _delete(ctx, held)
    await files.remove_promptly(ctx.runtime)


async def try_to_delete(ctx: Context, db: Connection, account_id: int) -> bool:
    """Delete within the caller's transaction. Returns False if busy: end that, and retry."""
    if held := await locking.try_to_lock(ctx, db, account_id, _workspaces_touched):
        await _delete(ctx, held)
    return held is not None


async def _workspaces_touched(db: Connection, account: AccountRow) -> list[int]:
    return await repository.workspaces_touched(db, account["id"])


async def _delete(ctx: Context, held: locking.LockedAccount) -> None:
    db, account_id = held.db, held.account["id"]
    if held.account["is_server_admin"] or await repository.keys(db, account_id):
        # Deleting it deletes its keys and breaks up its tenant, which counts as managing
        # credentials.
        ctx.caller.require_local_credential()
    if await repository.is_last_server_admin(db, account_id):
        raise Conflict("the last server admin cannot be deleted", "last_server_admin")
    for snapshot in await snapshots.in_workspaces(db, account_id, held.workspace_ids):
        await _leave(ctx, db, account_id, snapshot)
    await repository.delete(db, account_id)


async def _leave(ctx: Context, db: Connection, account_id: int, snapshot: AccessSnapshot) -> None:
    is_owner = snapshot.owner_id == account_id
    if is_owner and snapshot.private:
        await files.discard(db, await workspaces.delete(db, snapshot.workspace_id))
        return
    if is_owner:
        cause = "the account owns a shared workspace: delete it or hand it over first"
        raise Conflict(cause, "account_owns_workspace")
    is_member = snapshot.member_id is not None
    is_in = is_member or await share_rows.any_held(db, snapshot.workspace_id, account_id)
    if is_in and not _may_withdraw(ctx.caller, account_id, snapshot):
        raise Conflict("the account belongs to another tenant's workspace", "account_in_use")
    async with system_writes(ctx, [snapshot.workspace_id]) as [write]:
        if snapshot.member_id is not None:
            await members.remove_within(write, [snapshot.member_id])
        await share_writes.end(write, "account_id", [account_id])
        await content.mark_orphaned(write, account_id)


def _may_withdraw(caller: Caller, account_id: int, snapshot: AccessSnapshot) -> bool:
    """Whether the caller may remove the account from this workspace.

    An account may leave any workspace that its credential reaches. An admin may remove it only from
    the workspaces that they administer.
    """
    owner = (snapshot.owner_id, snapshot.owner_created_by_id)
    return caller.reaches(*owner) if caller.actor.id == account_id else caller.administers(*owner)
