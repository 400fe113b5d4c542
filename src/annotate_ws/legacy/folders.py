"""The calls about folders."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from annotate_ws.access.scope import wherever_shown
from annotate_ws.context import Context
from annotate_ws.folders import service
from annotate_ws.folders.schemas import Folder, FolderCreate, FolderUpdate
from annotate_ws.legacy import values, workspaces
from annotate_ws.legacy.params import FieldMap, Params
from annotate_ws.legacy.values import legacy_id
from annotate_ws.transport.json import dump, dump_members
from annotate_ws.workspaces.creation import given_or_private

Rows = Sequence[Mapping[str, Any]]

_NAME: FieldMap = {"name": ("n", values.text)}
_TAGS: FieldMap = {"tags": ("t", values.tags)}


async def create(ctx: Context, params: Params) -> str:
    new = params.build(FolderCreate, _NAME, parent_id=params.parent_id)
    async with given_or_private(ctx, params.workspace_id) as workspace_id:
        return f"OK {legacy_id((await service.create(ctx, workspace_id, new)).id)}"


async def rename(ctx: Context, params: Params) -> str:
    params.required("n", values.text)
    return f"OK {(await _update(ctx, params, params.build(FolderUpdate, _NAME))).name}"


async def move(ctx: Context, params: Params) -> str:
    await _update(ctx, params, FolderUpdate(parent_id=params.parent_id))
    return "OK"


async def set_tags(ctx: Context, params: Params) -> str:
    params.required("t", values.text)
    await _update(ctx, params, params.build(FolderUpdate, _TAGS))
    return "OK"


async def get_tags(ctx: Context, params: Params) -> str:
    folder = await wherever_shown(ctx, "folder", params.folder_id, service.get)
    return "\n".join(["OK", *folder.tags])


async def delete(ctx: Context, params: Params) -> str:
    await wherever_shown(ctx, "folder", params.folder_id, service.delete)
    return "OK"


async def list_all(ctx: Context, params: Params) -> bytes:
    workspace_id = await workspaces.to_read(ctx, params)
    return await _listing(
        [] if workspace_id is None else (await service.tree(ctx, workspace_id)).folders
    )


async def _update(ctx: Context, params: Params, wanted: FolderUpdate) -> Folder:
    return await wherever_shown(ctx, "folder", params.folder_id, service.update, wanted)


async def _listing(folders: Rows) -> bytes:
    children: defaultdict[str | None, list[str]] = defaultdict(list)
    for folder in folders:
        children[folder["parent_id"]].append(legacy_id(folder["id"]))

    def by_id(rows: Rows) -> dict[str, Any]:
        return {
            (folder_id := legacy_id(row["id"])): {
                "name": row["name"],
                "owner": row["owner"],
                "id": folder_id,
                "parentid": legacy_id(row["parent_id"]),
                "childids": children.get(row["id"], ()),
                "meta": {"created": folder_id[:10], "tags": ",".join(row["tags"])},
            }
            for row in rows
        }

    members = await dump_members(folders, by_id)
    return b'{"foldersbyid":{%b},"topids":%b}' % (members, dump(children[None]))
