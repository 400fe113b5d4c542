from itertools import takewhile
from typing import Any, cast

from annotate_ws.core.access.feed_cursor import latest_cursor
from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import ENTER, Read, Write, optimistic, reading, writing
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict
from annotate_ws.kit.ids import new_content_id
from annotate_ws.kit.slices import convert_all
from annotate_ws.resources.library.content.listing import PartialRow, listed, page_end
from annotate_ws.resources.library.content.repository import subtrees
from annotate_ws.resources.library.content.repository.items import FOLDERS
from annotate_ws.resources.library.content.repository.subtrees import SubtreeRoot
from annotate_ws.resources.library.content.schemas import TOP, Folder
from annotate_ws.resources.library.content.service import (
    announce,
    check_move,
    name_columns,
    owner_columns,
    parent_columns,
    shown,
    visible,
    without_hidden_parent,
)
from annotate_ws.resources.library.folders import repository
from annotate_ws.resources.library.folders.schemas import (
    FolderCreate,
    FolderMove,
    FolderPage,
    FolderPath,
    FolderQuery,
    FolderUpdate,
    TreeFolder,
    TreeRows,
)
from annotate_ws.resources.library.ownership.service import change_owner
from annotate_ws.resources.spaces.shares import repository as shares
from annotate_ws.resources.spaces.shares import writes as share_writes
from annotate_ws.storage.db.connection import changed_in, pick
from annotate_ws.storage.db.rows.content import FolderRow
from annotate_ws.storage.db.rows.declaration import column_names


@optimistic
async def page(ctx: Context, workspace_id: int, query: FolderQuery) -> FolderPage:
    async with reading(ctx, workspace_id, ENTER) as read:
        rows = await listed(read, FOLDERS, query, await find_location(read, query.parent_id))
    return FolderPage.of(
        [shown(Folder, row, read.view) for row in rows], query, page_end(rows, query)
    )


@optimistic
async def tree(ctx: Context, workspace_id: int) -> TreeRows:
    async with reading(ctx, workspace_id, ENTER) as read:
        folders = await all_visible(read, TreeFolder)
        return TreeRows(read.access.snapshot.revision, await latest_cursor(read), folders)


async def all_visible(read: Read, row_type: type[PartialRow]) -> list[PartialRow]:
    """Return every folder that the caller sees as a `row_type`, with None for a hidden parent."""
    if read.view.sees_all:
        return await repository.whole_tree(read.db, read.access.content_id, row_type)
    columns = column_names(row_type)

    def masked(row: FolderRow) -> PartialRow:
        values = pick(row, columns)
        if read.view.hides_parent(row):
            values["parent_id"] = None
        return cast("PartialRow", values)

    return await convert_all(await listed(read, FOLDERS, FolderQuery().unlimited(), None), masked)


@optimistic
async def get(ctx: Context, workspace_id: int, folder_id: str) -> Folder:
    async with reading(ctx, workspace_id, ENTER) as read:
        return shown(Folder, await find(read, folder_id), read.view)


async def get_many(ctx: Context, workspace_id: int, folder_ids: list[str]) -> list[Folder]:
    """Return those of the folders that exist and that the caller sees."""
    async with reading(ctx, workspace_id, ENTER) as read:
        rows = await repository.find_many(read.db, read.access.content_id, folder_ids)
        await read.view.load(rows)
    return [shown(Folder, row, read.view) for row in rows if read.view.sees(row)]


@optimistic
async def path(ctx: Context, workspace_id: int, folder_id: str) -> FolderPath:
    async with reading(ctx, workspace_id, ENTER) as read:
        lineage = await _lineage(read, folder_id, "folder")
    seen = takewhile(read.view.sees, lineage)
    return FolderPath(items=[shown(Folder, row, read.view) for row in seen][::-1])


@optimistic
async def create(ctx: Context, workspace_id: int, new: FolderCreate) -> Folder:
    async with writing(ctx, workspace_id, ENTER) as write:
        write.access.require_somewhere(Action.ADD_CONTENT)
        if new.restricted:
            await write.enable_item_permissions()
        ancestors = await ancestors_under(write, new.parent_id)
        parent = next(iter(ancestors), None)
        rights = write.view.rights(parent)
        rights.require(Action.ADD_CONTENT)
        if new.restricted:
            rights.require(Action.RESTRICT)
        check_depth(ctx, len(ancestors) + 1)
        row = await repository.insert(
            write.db,
            workspace_id=workspace_id,
            id=new_content_id(),
            restricted=bool(new.restricted),
            **new.model_dump(exclude={"name", "parent_id", "restricted"}),
            **name_columns(new.name),
            **parent_columns("parent_id", parent),
            **owner_columns(write.access),
        )
        if new.restricted:
            await share_writes.keep_caller_access(write, rights, row["id"])
        return announce(write, "folder.created", Folder, row)


@optimistic
async def update(ctx: Context, workspace_id: int, folder_id: str, wanted: FolderUpdate) -> Folder:
    async with writing(ctx, workspace_id, ENTER) as write:
        row = await find(write, folder_id)
        given = without_hidden_parent(Folder, wanted.given(), row, write.view)
        changes = changed_in(row, given)
        _check_may_change(write, row, given, changes)
        ctx.check_version(row["version"])
        if new_owner := changes.pop("owner", None):
            row = await change_owner(write, "folder", row, new_owner)
        if not changes:
            return shown(Folder, row, write.view)
        if changes.get("restricted"):
            await write.enable_item_permissions()
            await write.view.load([row])
            await share_writes.keep_caller_access(write, write.view.rights(row), folder_id)
        former_path, inner_owner_ids = write.view.ancestor_path(row), None
        if former_path and changes.keys() & {"parent_id", "restricted"}:
            roots = await subtrees.roots(write.db, workspace_id, folder_id)
            inner_owner_ids = sorted({root["owner_id"] for root in roots})
            if "parent_id" in changes:
                await check_may_move_all(write, roots)
        if "name" in changes:
            changes |= name_columns(wanted.name)
        if moved := "parent_id" in changes:
            changes |= await _new_parent_columns(ctx, write, row, wanted.parent_id)
        row = await repository.update(write.db, workspace_id, folder_id, changes)
        event_type = "folder.moved" if moved else "folder.updated"
        return announce(write, event_type, Folder, row, former_path, inner_owner_ids)


async def move(ctx: Context, workspace_id: int, folder_id: str, to: FolderMove) -> Folder:
    return await update(ctx, workspace_id, folder_id, FolderUpdate(parent_id=to.parent_id))


async def find(read: Read, folder_id: str, kind: str = "folder") -> FolderRow:
    return await visible(
        read, await repository.find(read.db, read.access.content_id, folder_id), kind
    )


async def find_parent(read: Read, folder_id: str | None) -> FolderRow | None:
    return None if folder_id is None else await find(read, folder_id, "parent_folder")


async def find_location(read: Read, folder_filter: str | None) -> FolderRow | str | None:
    """Resolve a list's folder filter to a folder, `TOP`, or None if there is no filter."""
    return TOP if folder_filter == TOP else await find_parent(read, folder_filter)


async def shares_or_restricts(read: Read) -> bool:
    """Whether the workspace now has a live share, or a restricted folder outside the trash."""
    snapshot = read.access.snapshot
    return snapshot.has_item_permissions and (
        await repository.any_restricted(read.db, read.access.content_id)
        or await shares.any_live(read.db, snapshot)
    )


async def _lineage(read: Read, folder_id: str, kind: str) -> list[FolderRow]:
    lineage = await repository.lineage(read.db, read.access.content_id, folder_id)
    await read.view.load(lineage)
    await visible(read, next(iter(lineage), None), kind)
    return lineage


async def ancestors_under(write: Write, parent_id: str | None) -> list[FolderRow]:
    """Return the ancestors that a child of `parent_id` would have, nearest first."""
    return [] if parent_id is None else await _lineage(write, parent_id, "parent_folder")


def _check_may_change(
    write: Write, row: FolderRow, given: dict[str, Any], changes: dict[str, Any]
) -> None:
    """Check permission for an update. Changing only `restricted` needs no right to edit.

    Restricting a folder counts as sharing it.
    """
    rights = write.view.rights(row)
    only_restricts = "restricted" in given and not changes.keys() - {"restricted"}
    if changes.get("restricted"):
        rights.require_to_withdraw(Action.RESTRICT)
    elif "restricted" in changes:
        rights.require(Action.RESTRICT)
    if not (only_restricts and (changes or rights.allows(Action.RESTRICT))):
        rights.require(Action.CHANGE_CONTENT, row["owner_id"])


async def check_may_move_all(write: Write, roots: list[SubtreeRoot]) -> None:
    """Refuse a move unless the caller may change everything in the subtree.

    The check is skipped if nothing is shared or restricted, because a move then cannot reveal
    anything to anyone.
    """
    if write.access.bypasses_restrictions or not await shares_or_restricts(write):
        return
    await write.view.load(roots)
    for root in roots:
        write.view.rights(root).require(Action.CHANGE_CONTENT, root["owner_id"])


async def _new_parent_columns(
    ctx: Context, write: Write, row: FolderRow, parent_id: str | None
) -> dict[str, Any]:
    """Check that the folder may move to `parent_id`, and return the columns that move it."""
    ancestors, folder_id = await ancestors_under(write, parent_id), row["id"]
    parent = next(iter(ancestors), None)
    if any(ancestor["id"] == folder_id for ancestor in ancestors):
        raise Conflict("a folder cannot move into itself or a descendant", "folder_cycle")
    check_move(write.view, row, parent)
    if ancestors:
        # Measuring the subtree means walking it, so do that only if the folder moves deeper.
        depth_now = len(await repository.lineage(write.db, write.workspace_id, folder_id))
        if len(ancestors) >= depth_now:
            height = await subtrees.height(write.db, write.workspace_id, folder_id)
            check_depth(ctx, len(ancestors) + height)
    return parent_columns("parent_id", parent)


def check_depth(ctx: Context, depth: int) -> None:
    if depth > (limit := ctx.runtime.settings.max_folder_depth):
        raise Conflict(f"folder depth is limited to {limit} levels", "folder_too_deep")
