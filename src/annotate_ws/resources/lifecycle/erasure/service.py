"""Erasing a person: deleting their account, and every copy of their address and names."""

import asyncio

from annotate_ws.core.access.scope import Write, lock_workspaces, system_writes
from annotate_ws.core.context import Context, Runtime
from annotate_ws.core.files import service as files
from annotate_ws.kit.placeholders import new_placeholder
from annotate_ws.resources.identity.accounts import repository as accounts
from annotate_ws.resources.identity.accounts.service import administered
from annotate_ws.resources.lifecycle.account_flows import deletion, locking
from annotate_ws.resources.lifecycle.account_flows.content import announce_content
from annotate_ws.resources.lifecycle.addresses import rewriter
from annotate_ws.resources.lifecycle.erasure import mail_folder, repository
from annotate_ws.resources.lifecycle.erasure.repository import ErasureScope
from annotate_ws.resources.lifecycle.erasure.schemas import Erasure
from annotate_ws.resources.spaces.shares import writes as share_writes
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow, NoteRow
from annotate_ws.storage.db.rows.shares import ShareRow


async def erase(ctx: Context, account_id: int) -> Erasure:
    async for _ in locking.attempts():
        async with ctx.transaction() as db:
            erasure = await try_to_erase(ctx, db, account_id)
        if erasure:
            await clear_files(ctx.runtime, [erasure])
            return erasure
    raise locking.busy()


async def try_to_erase(ctx: Context, db: Connection, account_id: int) -> Erasure | None:
    """Erase within the caller's transaction. The caller must run `clear_files` after committing.

    Returns None if the account is busy. Nothing has then changed: end the transaction to release
    the locks, and retry.
    """
    await accounts.lock_account_list(db)
    account = administered(ctx, await accounts.find(db, account_id))
    erasure = Erasure(account.email, new_placeholder())
    scope = None
    if not ctx.caller.actor.is_server_admin:
        touched = await accounts.workspaces_touched(db, account_id)
        scope = ErasureScope(ctx.caller.actor.tenant_id, account.created_at, touched)
    mentioning = await _lock(db, account_id, erasure, scope)
    if mentioning is None or not await deletion.try_to_delete(ctx, db, account_id):
        return None
    for workspace_id in mentioning:
        async with system_writes(ctx, [workspace_id]) as opened:
            # It is empty for the account's private workspace, which has just been deleted.
            for write in opened:
                await _rewrite(write, erasure)
    # Rewrite events last, and search for them again: when people erase themselves, the events
    # recorded above name them as the actor.
    for workspace_id in sorted(await repository.workspaces_mentioning(db, erasure, scope)):
        await rewriter.rewrite_events(db, workspace_id, erasure.rewrite)
    await repository.delete_contacts(db, erasure.address, scope, mentioning)
    await rewriter.rewrite_stored_replies(ctx, db, erasure.rewrite)
    await repository.rewrite_mail(db, erasure)
    return erasure


async def clear_files(runtime: Runtime, erasures: list[Erasure]) -> None:
    for erasure in erasures:
        await asyncio.to_thread(mail_folder.clear, runtime.settings.mail_dir, erasure)
    await files.remove_promptly(runtime)


async def _lock(
    db: Connection, account_id: int, erasure: Erasure, scope: ErasureScope | None
) -> list[int] | None:
    """Lock the affected workspaces, then the account. Returns those that mention the address.

    Returns None if the account is locked or has a new address, or more workspaces now mention it.
    """
    mentioning = await repository.workspaces_mentioning(db, erasure, scope)
    await lock_workspaces(db, [*mentioning, *await accounts.workspaces_touched(db, account_id)])
    row = await accounts.try_lock_exclusively(db, account_id)
    if row is None or row["email"] != erasure.address:
        return None
    return (
        sorted(mentioning)
        if await repository.workspaces_mentioning(db, erasure, scope) <= mentioning
        else None
    )


async def _rewrite(write: Write, erasure: Erasure) -> None:
    db, workspace_id = write.db, write.workspace_id
    # This records no event, since no remaining account could see these notes.
    await repository.delete_private_notes(db, workspace_id, erasure.address)
    changed = await rewriter.rewrite_rows(write, erasure.rewrite)
    await announce_content(write, changed[FolderRow], changed[DocumentRow], changed[NoteRow])
    await share_writes.announce(write, "share.updated", changed[ShareRow])
    # This event notifies clients that keep a copy of the feed that earlier events have changed.
    workspace = await workspaces.get(db, workspace_id)
    write.record("workspace.updated", workspace_id, workspace, exact_type="account.erased")
