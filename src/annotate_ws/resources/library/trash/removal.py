"""Removing a folder or document with everything below it, permanently or to the trash."""

from collections.abc import Awaitable, Callable
from typing import TypeVar

from annotate_ws.core.access.items import Item
from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.repository import grants
from annotate_ws.core.access.scope import ENTER, Write, writing
from annotate_ws.core.context import Context
from annotate_ws.core.files import service as files
from annotate_ws.resources.library.content.repository import subtrees
from annotate_ws.resources.library.content.repository.subtrees import SubtreeRoot
from annotate_ws.resources.library.trash import repository
from annotate_ws.resources.library.trash.schemas import Kind
from annotate_ws.resources.spaces.shares import writes as share_writes
from annotate_ws.storage.db.connection import Connection


class _VersionedItem(Item):
    version: int


_Found = TypeVar("_Found", bound=_VersionedItem)
Find = Callable[[Write], Awaitable[_Found]]


async def delete(ctx: Context, workspace_id: int, kind: Kind, find: Find[_VersionedItem]) -> None:
    """Delete an item permanently, or trash it if the workspace has `delete_to_trash` set."""
    async with writing(ctx, workspace_id, ENTER) as write:
        db, item_id = write.db, (await find_to_delete(ctx, write, find))["id"]
        to_trash, any_trash = await repository.deletion_settings(db, workspace_id)
        if to_trash:
            return await trash(write, kind, item_id)
        if write.access.snapshot.has_item_permissions:
            await write.view.load(await subtrees.roots(db, workspace_id, item_id))
            await share_writes.end(write, "id", await subtrees.share_ids(db, workspace_id, item_id))
        if any_trash and kind == "folder":
            await detach_trashed_items(db, workspace_id, item_id)
        # One walk both deletes the subtree and finds its roots. A refusal then rolls it back.
        roots, keys = await subtrees.delete(db, workspace_id, item_id)
        _check_and_record(write, roots)
        await files.discard(db, keys)
    if keys:
        await files.remove_promptly(ctx.runtime)
    return None


async def trash(write: Write, kind: Kind, item_id: str) -> None:
    roots = await subtrees.roots(write.db, write.workspace_id, item_id)
    await write.view.load(roots)
    _check_and_record(write, roots, "trashed")
    actor, ancestor_path = (
        write.access.caller.actor.email,
        list(write.view.ancestor_path(roots[-1])),
    )
    await repository.put_in(
        write.db,
        write.workspace_id,
        item_id,
        kind=kind,
        trashed_by=actor,
        trail=ancestor_path,
    )


async def find_to_delete(ctx: Context, write: Write, find: Find[_Found]) -> _Found:
    row = await find(write)
    write.view.rights(row).require(Action.DELETE_CONTENT, row["owner_id"])
    ctx.check_version(row["version"])
    return row


async def detach_trashed_items(db: Connection, workspace_id: int, folder_id: str) -> None:
    """Detach items that were trashed separately from a folder that is being deleted or moved out.

    They stay in the trash with no parent. Any that was inside a restricted folder is marked
    `sealed`, so that losing its ancestors does not reveal it to more people.
    """
    if not (orphans := await repository.trashed_below(db, workspace_id, folder_id)):
        return
    parent_ids = list({each["parent_id"] for each in orphans})
    folders = {row["id"]: row for row in await grants.folders_above(db, workspace_id, parent_ids)}

    def is_restricted(folder_id: str | None) -> bool:
        while folder_id and not (folders[folder_id]["restricted"] or folders[folder_id]["sealed"]):
            folder_id = folders[folder_id]["parent_id"]
        return folder_id is not None

    sealed_ids = [each["id"] for each in orphans if is_restricted(each["parent_id"])]
    await repository.orphan(db, workspace_id, [each["id"] for each in orphans], sealed_ids)


def _check_and_record(
    write: Write, roots: list[SubtreeRoot], exact_suffix: str | None = None
) -> None:
    """Check the right to delete each root of a subtree, and record a deletion event for each."""
    for root in roots:
        kind, owner_id, ancestor_path = (
            root["kind"],
            root["owner_id"],
            write.view.ancestor_path(root),
        )
        write.view.rights_at(ancestor_path).require(Action.DELETE_CONTENT, owner_id)
        exact_type = exact_suffix and f"{kind}.{exact_suffix}"
        write.record(
            f"{kind}.deleted",
            root["id"],
            exact_type=exact_type,
            owner_id=owner_id,
            ancestor_path=ancestor_path,
        )
