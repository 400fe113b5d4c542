"""Removing a whole tenant, in one transaction."""

from contextlib import suppress

from annotate_ws.core.access.scope import lock_workspaces, system_writes
from annotate_ws.core.auth.caller import read_only
from annotate_ws.core.context import Context
from annotate_ws.core.files import service as files
from annotate_ws.kit.errors import Conflict
from annotate_ws.kit.schemas import invalid_field
from annotate_ws.resources.identity.accounts import repository as accounts
from annotate_ws.resources.identity.accounts.schemas import Account
from annotate_ws.resources.identity.accounts.service import administered
from annotate_ws.resources.lifecycle.account_flows import locking
from annotate_ws.resources.lifecycle.erasure import service as erasing
from annotate_ws.resources.lifecycle.erasure.repository import workspaces_mentioning
from annotate_ws.resources.lifecycle.erasure.schemas import Erasure
from annotate_ws.resources.lifecycle.tenants import report, repository
from annotate_ws.resources.lifecycle.tenants.schemas import TenantRemoval, TenantReport
from annotate_ws.resources.spaces.mirrors import repository as mirrors
from annotate_ws.resources.spaces.mirrors.notices import record_in_master
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.storage.db.connection import Connection


class _BusyError(Exception):
    """Rolls an attempt back, which releases its locks."""


async def remove(ctx: Context, account_id: int, wanted: TenantRemoval) -> TenantReport:
    if ctx.caller.credential.read_only:
        raise read_only()
    # A real run makes this check too, so that a caller who is refused takes no lock.
    async with ctx.transaction(read_only=True) as db:
        head = await _head(ctx, db, account_id, wanted)
        if wanted.dry_run:
            return await report.build(db, head)
    async for _ in locking.attempts():
        with suppress(_BusyError):
            async with ctx.transaction() as db:
                removed, erasures = await _remove(ctx, db, account_id, wanted)
            await erasing.clear_files(ctx.runtime, erasures)
            return removed
    raise Conflict("the tenant is busy: suspend its accounts, and try again", "account_busy")


async def _head(ctx: Context, db: Connection, account_id: int, wanted: TenantRemoval) -> Account:
    """Returns the account at the head of the tenant, after checking that the request is allowed."""
    head = administered(ctx, row := await accounts.find(db, account_id))
    ctx.caller.require_server_admin("remove a tenant")
    if row and row["created_by_id"] is not None:
        raise Conflict("the account does not head its tenant", "not_a_tenant")
    ctx.check_version(head.version)
    is_checked = not wanted.dry_run or "confirm" in wanted.given()
    if is_checked and wanted.given().get("confirm") != head.email:
        raise invalid_field("confirm", "must be the address of the tenant's head", "not_confirmed")
    if not wanted.dry_run and (blockers := report.blockers(head)):
        raise Conflict(blockers[0].detail, blockers[0].code)
    return head


async def _remove(
    ctx: Context, db: Connection, tenant_id: int, wanted: TenantRemoval
) -> tuple[TenantReport, list[Erasure]]:
    account_ids = await _lock(db, tenant_id)
    planned = await report.build(db, await _head(ctx, db, tenant_id, wanted))
    for mirror in planned.detached_mirrors:
        await _detach(ctx, db, mirror.id)
    # A mirror must be deleted before its master, and has a higher id.
    for workspace in reversed(planned.workspaces):
        async with system_writes(ctx, [workspace.id]) as [write]:
            await record_in_master(ctx, write, "mirror.detached", "mirror.deleted")
            await files.discard(db, await workspaces.delete(db, workspace.id))
    erasures = []
    # Erase the head last. Otherwise every other account would be updated to clear its creator.
    for account_id in sorted(account_ids, key=lambda each: each == tenant_id):
        if (erasure := await erasing.try_to_erase(ctx, db, account_id)) is None:
            raise _BusyError
        erasures.append(erasure)
    return planned.model_copy(update={"removed": True}), erasures


async def _lock(db: Connection, tenant_id: int) -> list[int]:
    """Lock every workspace that will change, then the accounts. Returns the accounts' ids."""
    await accounts.lock_account_list(db)
    workspace_ids = await _workspaces_to_change(db, tenant_id)
    await lock_workspaces(db, workspace_ids)
    # Whoever has locked an account may be waiting for one of those workspaces, so do not wait.
    locked = await repository.try_lock_accounts(db, tenant_id)
    all_locked = locked == [account["id"] for account in await repository.accounts(db, tenant_id)]
    if not (all_locked and await _workspaces_to_change(db, tenant_id) <= workspace_ids):
        raise _BusyError
    return locked


async def _workspaces_to_change(db: Connection, tenant_id: int) -> set[int]:
    """Returns the workspaces that mention the address of any of the tenant's accounts.

    These include each that an account owns, belongs to or has added to.
    """
    found: set[int] = set()
    for account in await repository.accounts(db, tenant_id):
        found |= await workspaces_mentioning(
            db, Erasure(account["email"], placeholder=""), scope=None
        )
    return found


async def _detach(ctx: Context, db: Connection, mirror_id: int) -> None:
    mirror = await mirrors.detach(db, mirror_id)
    async with system_writes(ctx, [mirror_id]) as [write]:
        write.record("workspace.updated", mirror_id, mirror)
