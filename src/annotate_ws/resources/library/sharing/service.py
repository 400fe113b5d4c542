from collections.abc import Iterable
from datetime import UTC, datetime
from functools import partial
from typing import Any

from annotate_ws.core.access.flags import content_flags
from annotate_ws.core.access.items import Item
from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.core.access.repository import snapshots
from annotate_ws.core.access.scope import ENTER, Read, Write, reading, writing
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict, NotFound
from annotate_ws.kit.paging import PageQuery, decode_cursor, fill_page
from annotate_ws.kit.schemas import invalid_field
from annotate_ws.resources.identity.accounts import repository as accounts
from annotate_ws.resources.identity.accounts.schemas import AccountCreate
from annotate_ws.resources.library.content import service as content
from annotate_ws.resources.library.content.repository.items import ContentRow
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.sharing import invitation
from annotate_ws.resources.spaces.groups import repository as groups
from annotate_ws.resources.spaces.roles import repository as roles
from annotate_ws.resources.spaces.roles.schemas import Role
from annotate_ws.resources.spaces.shares import repository
from annotate_ws.resources.spaces.shares import writes as share_writes
from annotate_ws.resources.spaces.shares.expiry import check_own_expiry, outlasts
from annotate_ws.resources.spaces.shares.repository import share_of
from annotate_ws.resources.spaces.shares.schemas import (
    GivableRole,
    Share,
    ShareCreate,
    SharedItem,
    SharedItemPage,
    SharePage,
    ShareQuery,
    ShareUpdate,
)
from annotate_ws.storage.db.connection import changed_in
from annotate_ws.storage.db.rows.shares import ShareRow

_BATCH = 1000


async def page(ctx: Context, workspace_id: int, query: ShareQuery) -> SharePage:
    async with reading(ctx, workspace_id, ENTER) as read:
        key = query.model_dump(include={"email", "group_id"}, exclude_none=True)
        if query.folder_id or query.document_id:
            key["item_id"] = (await _item(read, query.folder_id, query.document_id))[1]["id"]

        async def fetch(last: ShareRow | None, count: int) -> list[ShareRow]:
            after = last["id"] if last else query.after_id()
            return await repository.live(read.db, read.access.snapshot, after, count, **key)

        # A filtered list includes shares on trashed items, since those still let their holders
        # restore or purge.
        seen = await fill_page(query.rows, fetch, partial(seen_among, read, trashed_too=bool(key)))
    return SharePage.of([share_of(row) for row in seen[: query.rows]], query)


async def on_items(ctx: Context, workspace_id: int, item_ids: list[str]) -> dict[str, list[Share]]:
    async with reading(ctx, workspace_id, ENTER) as read:
        return await visible_on(read, item_ids)


async def visible_on(read: Read, item_ids: Iterable[str]) -> dict[str, list[Share]]:
    """Return the shares that the caller sees on these items, by id of each item that has any."""
    found: dict[str, list[Share]] = {}
    if read.access.snapshot.has_item_permissions:
        wanted = set(item_ids)
        key: dict[str, Any] = {"item_id": list(wanted)} if len(wanted) < _BATCH else {}
        rows = await repository.live(read.db, read.access.snapshot, **key)
        for row in await seen_among(read, [row for row in rows if row["item_id"] in wanted]):
            found.setdefault(row["item_id"], []).append(share_of(row))
    return found


async def get(ctx: Context, workspace_id: int, share_id: int) -> Share:
    async with reading(ctx, workspace_id, ENTER) as read:
        return share_of((await _find(read, share_id))[0])


async def with_me(ctx: Context, query: PageQuery) -> SharedItemPage:
    first_id, after = decode_cursor(query.cursor, int, int) if query.cursor else (0, -1)
    account_id = ctx.caller.actor.id
    rows: list[ShareRow] = []
    async with ctx.transaction(read_only=True) as db:
        for workspace_id in await repository.workspaces_for(db, account_id, first_id):
            snapshot = await snapshots.of_account(db, account_id, workspace_id)
            if snapshot and snapshot.holds_shares and _may_enter(Access(ctx.caller, snapshot)):
                since, room = after if workspace_id == first_id else -1, query.rows - len(rows)
                rows += await repository.held(db, snapshot, account_id, since, room)
            if len(rows) == query.rows:
                break
    items = [SharedItem.model_validate(repository.fields_of(row)) for row in rows]
    return SharedItemPage.of(items, query, lambda item: (item.workspace_id, item.id))


async def givable_roles(ctx: Context, workspace_id: int, item_id: str) -> list[GivableRole]:
    """Return the roles in which the caller may share the item.

    It works for guests too, who may not list the workspace's roles.
    """
    async with reading(ctx, workspace_id, ENTER) as read:
        item = (await read.view.look_up([item_id])).get(item_id)
        if item is None or not (rights := read.view.rights(item)).allows(Action.SHARE):
            return []
        return [
            GivableRole(id=role.id, name=role.name)
            for role in await roles.page(read.db, workspace_id)
            if rights.bypasses_restrictions
            or content_flags(role.flags.names()).keys() <= rights.flags.keys()
        ]


async def create(ctx: Context, workspace_id: int, new: ShareCreate) -> Share:
    _check_one_of(new, "email", "group_id")
    if new.message and not new.send_invitation:
        raise invalid_field("message", "would reach nobody, since send_invitation is false")
    async with writing(ctx, workspace_id, ENTER) as write:
        write.access.require_somewhere(Action.SHARE)
        await write.enable_item_permissions()
        kind, item = await _item(write, new.folder_id, new.document_id)
        rights = write.view.rights(item)
        rights.require(Action.SHARE)
        role = await _givable(write, rights, new.role_id)
        holder = await _holder(write, new)
        _check_future(new.expires_at)
        if await _includes_caller(write, holder):
            _check_own_share_expiry(rights, role, new.expires_at)
        if await repository.live(write.db, write.access.snapshot, item_id=item["id"], **holder):
            raise Conflict(f"the {kind} is already shared with them", "already_shared")
        terms = {"role_id": role.id, "expires_at": new.expires_at}
        share = share_of(await share_writes.add(write, kind, item["id"], **holder, **terms))
        if new.send_invitation:
            await invitation.send(ctx, write, share, item["name"], role, new.message)
    return share


async def update(ctx: Context, workspace_id: int, share_id: int, wanted: ShareUpdate) -> Share:
    async with writing(ctx, workspace_id, ENTER) as write:
        share, rights = await _find(write, share_id)
        rights.require(Action.UNSHARE)
        ctx.check_version(share["version"])
        if not (changes := changed_in(share, wanted.given())):
            return share_of(share)
        old = await _givable(write, rights, share["role_id"], "change a share that has")
        new = await _givable(write, rights, changes.get("role_id", old.id))
        expires_at = changes.get("expires_at", share["expires_at"])
        _check_future(changes.get("expires_at"))
        gains = content_flags(new.flags.names()).keys() - content_flags(old.flags.names()).keys()
        if gains or outlasts(expires_at, share["expires_at"]):
            rights.require(Action.SHARE)
            if _holds(rights, share):
                _check_own_share_expiry(rights, new, expires_at)
        return share_of(await share_writes.change(write, share, changes))


async def delete(ctx: Context, workspace_id: int, share_id: int) -> None:
    async with writing(ctx, workspace_id, ENTER) as write:
        share, rights = await _find(write, share_id)
        # Anyone may end their own share.
        if share["account_id"] != ctx.caller.actor.id:
            rights.require(Action.UNSHARE)
            await _givable(write, rights, share["role_id"], "end a share that has")
        ctx.check_version(share["version"])
        await share_writes.end(write, "id", [share_id])


async def seen_among(
    read: Read, shares: list[ShareRow], *, trashed_too: bool = False
) -> list[ShareRow]:
    """Return the shares that the caller sees: those they hold, or whose item they may share."""
    view = read.view
    items = await view.look_up((share["item_id"] for share in shares), trashed_too=trashed_too)

    def is_seen(share: ShareRow, item: Item) -> bool:
        rights = view.rights(item)
        return view.sees(item) and ("sharews" in rights.flags or _holds(rights, share))

    return [
        share for share in shares if (item := items.get(share["item_id"])) and is_seen(share, item)
    ]


def _holds(rights: Access, share: ShareRow) -> bool:
    return any(grant.share_id == share["id"] for grant in rights.grants)


def _may_enter(rights: Access) -> bool:
    return not rights.is_outsider and rights.allows(ENTER)


async def _find(read: Read, share_id: int) -> tuple[ShareRow, Access]:
    """Return a share that the caller sees, and their rights on its item."""
    found = await repository.live(read.db, read.access.snapshot, id=share_id)
    for share in await seen_among(read, found, trashed_too=True):
        [item] = (await read.view.look_up([share["item_id"]], trashed_too=True)).values()
        return share, read.view.rights(item)
    raise NotFound("share")


async def _item(
    read: Read, folder_id: str | None, document_id: str | None
) -> tuple[str, ContentRow]:
    if folder_id and not document_id:
        return "folder", await folders.find(read, folder_id)
    if document_id and not folder_id:
        return "document", await content.find_document(read, document_id)
    raise _not_one_of("folder_id", "document_id")


def _check_one_of(new: ShareCreate, first: str, second: str) -> None:
    if (getattr(new, first) is None) == (getattr(new, second) is None):
        raise _not_one_of(first, second)


def _not_one_of(first: str, second: str) -> Exception:
    return invalid_field(first, f"exactly one of {first} and {second} must be given")


async def _holder(write: Write, new: ShareCreate) -> dict[str, Any]:
    """Return the columns that name a new share's holder, creating the account if it is new."""
    if new.email:
        profile, tenant_id = AccountCreate(email=new.email), write.access.caller.actor.tenant_id
        account = await accounts.hold_or_insert(write.db, profile, tenant_id)
        return {"account_id": account["id"], "email": new.email}
    if write.access.is_guest:
        raise NotFound("group")
    return {"group_id": (await groups.get(write.db, write.workspace_id, new.group_id or 0)).id}


async def _includes_caller(write: Write, holder: dict[str, Any]) -> bool:
    if "account_id" in holder:
        return bool(holder["account_id"] == write.access.caller.actor.id)
    group = await groups.get(write.db, write.workspace_id, holder["group_id"])
    return write.access.snapshot.member_id in group.member_ids


async def _givable(write: Write, rights: Access, role_id: int, doing: str = "grant") -> Role:
    role = await roles.get(write.db, write.workspace_id, role_id)
    rights.require_flags(content_flags(role.flags.names()), doing)
    return role


def _check_future(expires_at: datetime | None) -> None:
    if expires_at and expires_at <= datetime.now(UTC):
        raise invalid_field("expires_at", "must be in the future")


def _check_own_share_expiry(rights: Access, role: Role, expires_at: datetime | None) -> None:
    check_own_expiry(rights, ["sharews", *content_flags(role.flags.names())], expires_at)
