"""Replacing an account's old email address wherever it is stored."""

from annotate_ws.core.access.scope import Write, system_writes
from annotate_ws.core.context import Context
from annotate_ws.resources.lifecycle.account_flows import repository
from annotate_ws.resources.lifecycle.account_flows.content import announce_content
from annotate_ws.resources.lifecycle.addresses import repository as addresses
from annotate_ws.resources.lifecycle.addresses import rewriter
from annotate_ws.resources.lifecycle.addresses.schemas import Rewrite
from annotate_ws.resources.spaces.members.schemas import Member
from annotate_ws.resources.spaces.mirrors.notices import record_in_master
from annotate_ws.resources.spaces.shares import writes as share_writes
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.storage.db.connection import Connection, parse
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow, NoteRow
from annotate_ws.storage.db.rows.shares import ShareRow
from annotate_ws.storage.db.rows.workspaces import MemberRow, WorkspaceRow


async def apply(ctx: Context, db: Connection, rewrite: Rewrite, workspace_ids: list[int]) -> None:
    """Apply a change of address. The caller must have locked the account and these workspaces."""
    assert rewrite.account_id is not None
    for workspace_id in workspace_ids:
        async with system_writes(ctx, [workspace_id]) as [write]:
            await _apply_in(ctx, write, rewrite)
    await rewriter.rewrite_stored_replies(ctx, db, rewrite)
    actor = ctx.caller.actor
    await repository.replace_in_contacts(db, rewrite, None if actor.is_server_admin else actor.id)
    await addresses.replace_in_mail(db, rewrite)
    # Whoever signed in by proving the old address has not proved that they own the new one.
    await repository.end_own_sign_ins(db, rewrite.account_id)
    await repository.redirect_invitations(db, rewrite.account_id)


async def _apply_in(ctx: Context, write: Write, rewrite: Rewrite) -> None:
    """Rewrite one workspace. Changed rows get events, so that ETags, caches and clients update."""
    db, workspace_id = write.db, write.workspace_id
    changed = await rewriter.rewrite_rows(write, rewrite)
    await rewriter.rewrite_events(db, workspace_id, rewrite)
    for row in changed[MemberRow]:
        write.record("member.updated", row["id"], parse(Member, row))
    await share_writes.announce(write, "share.updated", changed[ShareRow])
    await announce_content(write, changed[FolderRow], changed[DocumentRow], changed[NoteRow])
    # The trash and the feed have no events of their own, yet the revision must cover them.
    if changed[WorkspaceRow] or not write.events:
        exact_type = None if changed[WorkspaceRow] else "address.changed"
        workspace = await workspaces.get(db, workspace_id)
        write.record("workspace.updated", workspace_id, workspace, exact_type=exact_type)
    if changed[WorkspaceRow]:
        await record_in_master(ctx, write, "mirror.attached", "mirror.updated")
