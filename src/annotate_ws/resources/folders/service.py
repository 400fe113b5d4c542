from itertools import takewhile
from typing import Any

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import Read, Write, reading, writing
from annotate_ws.core.context import Context
from annotate_ws.core.files import service as files
from annotate_ws.kit.errors import Conflict
from annotate_ws.kit.ids import new_content_id
from annotate_ws.kit.paging import by_name
from annotate_ws.resources.content.schemas import TOP
from annotate_ws.resources.content.service import (
    announce,
    naming,
    ownership,
    shown,
    visible,
    without_mask,
)
from annotate_ws.resources.events.cursors import latest_cursor
from annotate_ws.resources.folders import repository
from annotate_ws.resources.folders.schemas import (
    Folder,
    FolderCreate,
    FolderMove,
    FolderPage,
    FolderPath,
    FolderQuery,
    FolderUpdate,
    TreeRows,
)
from annotate_ws.storage.db.connection import Row


async def page(ctx: Context, workspace_id: int, query: FolderQuery) -> FolderPage:
    async with reading(ctx, workspace_id) as read:
        if query.parent_id not in (None, TOP):
            await find_parent(read, query.parent_id)
        rows = await repository.page(read.db, read.access, query)
    only_owner_id = read.access.only_owner_id
    return FolderPage.of([shown(Folder, row, only_owner_id) for row in rows], query, by_name)


async def tree(ctx: Context, workspace_id: int) -> TreeRows:
    async with reading(ctx, workspace_id) as read:
        folders = await repository.tree(read.db, read.access)
    return TreeRows(read.access.standing.revision, latest_cursor(read.access), folders)


async def get(ctx: Context, workspace_id: int, folder_id: str) -> Folder:
    async with reading(ctx, workspace_id) as read:
        return shown(Folder, await find(read, folder_id), read.access.only_owner_id)


async def get_many(ctx: Context, workspace_id: int, folder_ids: list[str]) -> list[Folder]:
    """Those of them that exist and that the caller sees."""
    async with reading(ctx, workspace_id) as read:
        rows = await repository.find_many(read.db, read.access, folder_ids)
    return [shown(Folder, row, read.access.only_owner_id) for row in rows]


async def path(ctx: Context, workspace_id: int, folder_id: str) -> FolderPath:
    async with reading(ctx, workspace_id) as read:
        lineage = await repository.lineage(read.db, read.access.content_id, folder_id)
    access = read.access
    visible(access, lineage[0] if lineage else None, "folder")
    seen = takewhile(lambda row: access.allows(Action.VIEW_CONTENT, row["owner_id"]), lineage)
    return FolderPath(items=[shown(Folder, row, access.only_owner_id) for row in seen][::-1])


async def create(ctx: Context, workspace_id: int, new: FolderCreate) -> Folder:
    async with writing(ctx, workspace_id, Action.ADD_CONTENT) as write:
        ancestors = await _ancestors_under(write, new.parent_id)
        _check_depth(ctx, len(ancestors) + 1)
        row = await repository.insert(
            write.db,
            workspace_id=workspace_id,
            id=new_content_id(),
            tags=new.tags,
            **naming(new.name),
            **_placing(ancestors),
            **ownership(write.access),
        )
        return announce(write, "folder.created", Folder, row)


async def update(ctx: Context, workspace_id: int, folder_id: str, wanted: FolderUpdate) -> Folder:
    async with writing(ctx, workspace_id) as write:
        row = await find(write, folder_id)
        write.access.require(Action.CHANGE_CONTENT, row["owner_id"])
        ctx.check_version(row["version"])
        given = without_mask(Folder, wanted.given(), row, write.access)
        changes = {name: value for name, value in given.items() if value != row[name]}
        if not changes:
            return shown(Folder, row, write.access.only_owner_id)
        if "name" in changes:
            changes |= naming(wanted.name)
        if moved := "parent_id" in changes:
            changes |= await _placing_for_move(ctx, write, folder_id, wanted.parent_id)
        row = await repository.update(write.db, workspace_id, folder_id, changes)
        return announce(write, "folder.moved" if moved else "folder.updated", Folder, row)


async def move(ctx: Context, workspace_id: int, folder_id: str, to: FolderMove) -> Folder:
    return await update(ctx, workspace_id, folder_id, FolderUpdate(parent_id=to.parent_id))


async def delete(ctx: Context, workspace_id: int, folder_id: str) -> None:
    async with writing(ctx, workspace_id) as write:
        row = await find(write, folder_id)
        write.access.require(Action.DELETE_CONTENT, row["owner_id"])
        ctx.check_version(row["version"])
        gone = await repository.delete_subtree(write.db, workspace_id, folder_id)
        roots = [thing for thing in gone if thing["is_root"]]
        # One walk finds and deletes; a refusal here takes the deletion back.
        inner_owner_ids = {root["owner_id"] for root in roots}
        owner_id = write.access.decisive_owner_to_delete(row["owner_id"], inner_owner_ids)
        write.access.require(Action.DELETE_CONTENT, owner_id)
        for root in roots:
            write.record(f"{root['kind']}.deleted", root["id"], owner_id=root["owner_id"])
        keys = [thing["file_key"] for thing in gone if thing["file_key"]]
        await files.discard(write.db, keys)
    if keys:
        await files.remove_promptly(ctx.runtime)


async def find(read: Read, folder_id: str, kind: str = "folder") -> Row:
    row = await repository.find(read.db, read.access.content_id, folder_id)
    return visible(read.access, row, kind)


async def find_parent(read: Read, folder_id: str) -> Row:
    return await find(read, folder_id, "parent_folder")


async def _ancestors_under(write: Write, parent_id: str | None) -> list[Row]:
    """The ancestors that a folder placed there would have, nearest first."""
    if parent_id is None:
        return []
    lineage = await repository.lineage(write.db, write.workspace_id, parent_id)
    visible(write.access, lineage[0] if lineage else None, "parent_folder")
    return lineage


def _placing(ancestors: list[Row]) -> dict[str, Any]:
    if not ancestors:
        return {"parent_id": None, "parent_owner_id": None}
    return {"parent_id": ancestors[0]["id"], "parent_owner_id": ancestors[0]["owner_id"]}


async def _placing_for_move(
    ctx: Context, write: Write, folder_id: str, parent_id: str | None
) -> dict[str, Any]:
    ancestors = await _ancestors_under(write, parent_id)
    if any(ancestor["id"] == folder_id for ancestor in ancestors):
        raise Conflict("a folder cannot move into itself or a descendant", "folder_cycle")
    if ancestors:
        # Measuring the subtree means walking it, which only a move downwards calls for.
        depth_now = len(await repository.lineage(write.db, write.workspace_id, folder_id))
        if len(ancestors) >= depth_now:
            height = await repository.height(write.db, write.workspace_id, folder_id)
            _check_depth(ctx, len(ancestors) + height)
    return _placing(ancestors)


def _check_depth(ctx: Context, depth: int) -> None:
    if depth > (limit := ctx.runtime.settings.max_folder_depth):
        raise Conflict(f"folder depth is limited to {limit} levels", "folder_too_deep")
