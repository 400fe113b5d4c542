"""Writing shares and their events, and the share rules for changes to a folder, group or role."""

from collections.abc import Iterable, Sequence
from typing import Any

from annotate_ws.core.access.flags import ContentVisibility, content_flags
from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.scope import Write
from annotate_ws.resources.spaces.shares import repository
from annotate_ws.resources.spaces.shares.expiry import check_own_expiry
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.storage.db.rows.shares import ShareRow


async def add(write: Write, kind: str, item_id: str, **values: Any) -> ShareRow:
    """Insert a share and record its event. `write.enable_item_permissions` must come first."""
    await repository.delete_expired(write.db, write.access.snapshot)
    row = await repository.insert(
        write.db,
        workspace_id=write.workspace_id,
        id=await write.next_id("share"),
        kind=kind,
        item_id=item_id,
        shared_by=write.access.caller.actor.email,
        since=write.revision,
        **values,
    )
    await announce(write, "share.created", [row])
    return row


async def change(write: Write, share: ShareRow, changes: dict[str, Any]) -> ShareRow:
    if "role_id" in changes:
        of_role = await repository.flags_by_role(write.db, write.workspace_id)
        old, new = (
            ContentVisibility.through_share(of_role[each["role_id"]]) for each in (share, changes)
        )
        changes = changes | ({"since": write.revision} if new > old else {})
    row = await repository.update(write.db, share, changes)
    await announce(write, "share.updated", [row])
    return row


async def end(write: Write, column: str, values: list[Any]) -> None:
    """End the shares that have one of these values, such as an `account_id`."""
    if write.access.snapshot.has_item_permissions:
        ended = await repository.delete(write.db, write.workspace_id, column, values)
        await announce(write, "share.deleted", ended)


async def keep_caller_access(write: Write, rights: Access, folder_id: str) -> None:
    """Share a folder with the caller who restricts it, so that they are not locked out.

    The share has the role that let them restrict the folder, and expires when that role would have.
    `rights` are the caller's rights there before the restriction.
    """
    if rights.bypasses_restrictions:
        return
    terms: dict[str, Any] = {"role_id": rights.snapshot.role_id, "expires_at": None}
    if not rights.by_role("sharews"):
        source = next(each for each in rights.grants if "sharews" in content_flags(each.role_flags))
        if source.item_id == folder_id:
            return
        terms = {"role_id": source.role_id, "expires_at": source.expires_at}
    actor, snapshot = rights.caller.actor, write.access.snapshot
    if own := await repository.live(write.db, snapshot, account_id=actor.id, item_id=folder_id):
        of_role = await repository.flags_by_role(write.db, write.workspace_id)
        if "sharews" not in content_flags(of_role[own[0]["role_id"]]):
            await change(write, own[0], terms)
    else:
        await add(write, "folder", folder_id, account_id=actor.id, email=actor.email, **terms)


async def check_may_widen(
    write: Write, flags: Iterable[str] | None = None, *, caller_joins: bool = False, **key: Any
) -> None:
    """Refuse a change that passes on, through existing shares, rights that the caller lacks.

    Adding a member to a group gives them the group's shares, and adding a flag to a role widens
    every share in that role. `key` selects those shares. `flags` are the flags gained: by default,
    all those of each share's role. `caller_joins` says that the caller is joining the group.
    """
    snapshot = write.access.snapshot
    if not snapshot.has_item_permissions or write.access.bypasses_restrictions:
        return
    shares = await repository.live(write.db, snapshot, **key)
    items = await write.view.look_up((share["item_id"] for share in shares), trashed_too=True)
    of_role = await repository.flags_by_role(write.db, write.workspace_id)
    for share in shares:
        item, gained = items[share["item_id"]], content_flags(flags or of_role[share["role_id"]])
        # A share reveals its item whatever its flags, so the caller must see the item too.
        shows_item = [] if flags or write.view.sees(item) else ["viewall"]
        rights = write.view.rights(item)
        rights.require_flags([*gained, *shows_item], "pass on, through a share,")
        if caller_joins or any(each.share_id == share["id"] for each in rights.grants):
            check_own_expiry(rights, gained, share["expires_at"])


async def announce(write: Write, exact_type: str, shares: Sequence[ShareRow]) -> None:
    """Record an event for each share.

    Its type is `workspace.updated`, because the released enum of event types is closed and has none
    for shares.
    """
    if not shares:
        return
    workspace = (await workspaces.get(write.db, write.workspace_id)).model_dump(mode="json")
    for share in shares:
        resource = workspace | {"share": repository.share_of(share).model_dump(mode="json")}
        write.record("workspace.updated", write.workspace_id, resource, exact_type=exact_type)
