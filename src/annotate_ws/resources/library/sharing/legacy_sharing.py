"""Sharing as the legacy API does it: in a fixed role, and with no error if already shared."""

from contextlib import suppress
from typing import Any

from pydantic import Field

from annotate_ws.core.access.flags import content_flags
from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.repository.snapshots import ContentKind
from annotate_ws.core.access.scope import (
    ENTER,
    ItemReference,
    Read,
    in_any_workspace_showing,
    reading,
    writing,
)
from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict, Forbidden, NotFound
from annotate_ws.kit.schemas import Input
from annotate_ws.kit.text import Email, Text
from annotate_ws.resources.library.content import service as content
from annotate_ws.resources.library.content.repository.items import ContentRow
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.sharing import invitation, service
from annotate_ws.resources.library.trash import service as trash
from annotate_ws.resources.spaces.roles import repository as roles
from annotate_ws.resources.spaces.roles.schemas import Role
from annotate_ws.resources.spaces.shares import repository
from annotate_ws.resources.spaces.shares import writes as share_writes
from annotate_ws.resources.spaces.shares.schemas import Share, ShareCreate, ShareUpdate

# User and Viewer, unless the workspace has changed its default roles.
_ROLE_IDS = {"folder": 1, "document": 2}
# Limits the addresses in one call, because the workspace stays locked while they are added.
_MOST_INVITED = 200


class Invitation(Input):
    emails: list[Email] = Field(max_length=_MOST_INVITED)
    message: Text = ""


class Acceptance(Input):
    sender: Email


async def invite(ctx: Context, workspace_id: int, folder_id: str, wanted: Invitation) -> None:
    """Share a folder with all of these addresses or with none, and mail each."""
    async with writing(ctx, workspace_id, ENTER) as write:
        folder = await _find_to_share(write, "folder", folder_id)
        # Sorted, so that two calls that create the same accounts cannot deadlock.
        for email in sorted(set(wanted.emails) - {ctx.caller.actor.email}):
            share, role = await _ensure_share(ctx, write, "folder", folder_id, email)
            await invitation.send(ctx, write, share, folder["name"], role, wanted.message)


async def share_with_actor(ctx: Context, named: ItemReference, sender: str | None = None) -> None:
    """Share an item with the account that the call acts as, unless it owns the item.

    The share is made on the signer's authority: acting as `sender` if that is given and succeeds,
    and otherwise as the signer itself.
    """
    is_own = is_shared = False
    with suppress(NotFound, Forbidden):
        is_own, is_shared = await in_any_workspace_showing(
            ctx, named, _owned_and_shared, named.kind
        )
    if is_own:
        return None
    if sender:
        with suppress(NotFound, Forbidden, Conflict):
            return await _share_as(sender, ctx, named)
    try:
        await _share_as(ctx.caller.signer.email, ctx, named)
    except (NotFound, Forbidden, Conflict):
        # Accepting an item that is already shared with the account needs no authority.
        if not is_shared:
            raise


async def delete_or_give_up(ctx: Context, workspace_id: int, document_id: str) -> None:
    """Delete a document or, for a guest who may not, end their own share of it."""
    try:
        await trash.delete_document(ctx, workspace_id, document_id)
    except Forbidden as refusal:
        if refusal.code != "missing_flag":
            raise
        async with writing(ctx, workspace_id, ENTER) as write:
            key: dict[str, Any] = {"item_id": document_id, "account_id": ctx.caller.actor.id}
            own = await repository.live(write.db, write.access.snapshot, **key)
            if not (own and write.access.is_guest):
                raise
            await share_writes.end(write, "id", [own[0]["id"]])


async def _owned_and_shared(
    ctx: Context, workspace_id: int, item_id: str, kind: ContentKind
) -> tuple[bool, bool]:
    """Return whether the item is the actor's own, and whether a share of theirs covers it."""
    async with reading(ctx, workspace_id, ENTER) as read:
        item, snapshot = await _find(read, kind, item_id), read.access.snapshot
    is_own = ctx.caller.actor.id in (item["owner_id"], snapshot.private and snapshot.owner_id)
    return is_own, bool(read.view.rights(item).grants)


async def _share_as(sharer: str, ctx: Context, named: ItemReference) -> None:
    as_sharer = Context(
        ctx.runtime, await auth.acting_for(ctx.runtime, ctx.caller, sharer), ctx.api
    )
    await in_any_workspace_showing(as_sharer, named, _share, named.kind, ctx.caller.actor.email)


async def _share(
    ctx: Context, workspace_id: int, item_id: str, kind: ContentKind, email: str
) -> None:
    async with writing(ctx, workspace_id, ENTER) as write:
        await _find_to_share(write, kind, item_id)
        await _ensure_share(ctx, write, kind, item_id, email)


async def _find(read: Read, kind: ContentKind, item_id: str) -> ContentRow:
    if kind == "folder":
        return await folders.find(read, item_id)
    return await content.find_document(read, item_id)


async def _find_to_share(read: Read, kind: ContentKind, item_id: str) -> ContentRow:
    item = await _find(read, kind, item_id)
    read.view.rights(item).require(Action.SHARE)
    return item


async def _ensure_share(
    ctx: Context, locked: Read, kind: ContentKind, item_id: str, email: str
) -> tuple[Share, Role]:
    """Make sure that the address has a share on the item, and return the share and its role.

    An existing share moves to the fixed role only if that adds content flags and removes none.
    """
    db, workspace_id = locked.db, locked.workspace_id
    role = await _fixed_role(locked, kind)
    found = await repository.live(db, locked.access.snapshot, item_id=item_id, email=email)
    if not found:
        terms = {f"{kind}_id": item_id, "email": email, "role_id": role.id}
        new = ShareCreate.model_validate(terms | {"send_invitation": False})
        return await service.create(ctx, workspace_id, new), role
    share = repository.share_of(found[0])
    held = await roles.get(db, workspace_id, share.role_id)
    if content_flags(held.flags.names()).keys() < content_flags(role.flags.names()).keys():
        return await service.update(ctx, workspace_id, share.id, ShareUpdate(role_id=role.id)), role
    return share, held


async def _fixed_role(read: Read, kind: ContentKind) -> Role:
    try:
        return await roles.get(read.db, read.workspace_id, _ROLE_IDS[kind])
    except NotFound:
        cause = f"this call shares in role {_ROLE_IDS[kind]}, which the workspace has deleted"
        raise Conflict(cause, "role_deleted") from None
