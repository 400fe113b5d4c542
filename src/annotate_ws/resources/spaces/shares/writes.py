"""Storing shares, and what becomes of them when other things change."""

from collections.abc import Iterable, Sequence
from typing import Any

from annotate_ws.core.access.flags import Sight, on_content
from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.scope import Write
from annotate_ws.resources.spaces.shares import repository
from annotate_ws.resources.spaces.shares.expiry import check_own_term
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.storage.db.rows.shares import ShareRow


async def add(write: Write, kind: str, item_id: str, **values: Any) -> ShareRow:
    """The workspace must be divided already."""
    await repository.delete_lapsed(write.db, write.access.standing)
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
        old, new = (Sight.through_share(of_role[each["role_id"]]) for each in (share, changes))
        changes = changes | ({"since": write.revision} if new > old else {})
    row = await repository.update(write.db, share, changes)
    await announce(write, "share.updated", [row])
    return row


async def end(write: Write, column: str, values: list[Any]) -> None:
    """End the shares that have one of these values, such as an `account_id`."""
    if write.access.standing.is_divided:
        ended = await repository.delete(write.db, write.workspace_id, column, values)
        await announce(write, "share.deleted", ended)


async def keep_restricter_in(write: Write, rights: Access, folder_id: str) -> None:
    """They get the role that let them restrict it, for as long as they would have had that."""
    if rights.passes_walls:
        return
    terms: dict[str, Any] = {"role_id": rights.standing.role_id, "expires_at": None}
    if not rights.by_role("sharews"):
        source = next(each for each in rights.holdings if "sharews" in on_content(each.role_flags))
        if source.item_id == folder_id:
            return
        terms = {"role_id": source.role_id, "expires_at": source.expires_at}
    actor, standing = rights.caller.actor, write.access.standing
    if own := await repository.live(write.db, standing, account_id=actor.id, item_id=folder_id):
        of_role = await repository.flags_by_role(write.db, write.workspace_id)
        if "sharews" not in on_content(of_role[own[0]["role_id"]]):
            await change(write, own[0], terms)
    else:
        await add(write, "folder", folder_id, account_id=actor.id, email=actor.email, **terms)


async def check_may_widen(
    write: Write, flags: Iterable[str] | None = None, *, caller_joins: bool = False, **key: Any
) -> None:
    """Joining a group, or a flag for a role, passes on its shares: so that takes holding as much.

    `flags` are those gained. By default they are all of each share's role.
    """
    standing = write.access.standing
    if not standing.is_divided or write.access.passes_walls:
        return
    shares = await repository.live(write.db, standing, **key)
    items = await write.view.look_up((share["item_id"] for share in shares), trashed_too=True)
    of_role = await repository.flags_by_role(write.db, write.workspace_id)
    for share in shares:
        item, gained = items[share["item_id"]], on_content(flags or of_role[share["role_id"]])
        # A share shows its item whatever its flags, so passing one on takes seeing that.
        shows_item = [] if flags or write.view.sees(item) else ["viewall"]
        rights = write.view.rights(item)
        rights.require_flags([*gained, *shows_item], "pass on, through a share,")
        if caller_joins or any(each.share_id == share["id"] for each in rights.holdings):
            check_own_term(rights, gained, share["expires_at"])


async def announce(write: Write, exact_type: str, shares: Sequence[ShareRow]) -> None:
    """The released event types are closed, and none is nearer than the workspace's own."""
    if not shares:
        return
    workspace = (await workspaces.get(write.db, write.workspace_id)).model_dump(mode="json")
    for share in shares:
        resource = workspace | {"share": repository.share_of(share).model_dump(mode="json")}
        write.record("workspace.updated", write.workspace_id, resource, exact_type=exact_type)
