"""The calls about folders."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from annotate_ws.core.access.renderings import Rendering
from annotate_ws.core.access.scope import remembered, wherever_shown
from annotate_ws.core.context import Context
from annotate_ws.http.transport.json import dump, dump_between
from annotate_ws.kit.slices import in_slices
from annotate_ws.legacy import values, workspaces
from annotate_ws.legacy.params import FieldMap, Params
from annotate_ws.legacy.values import legacy_id
from annotate_ws.resources.folders import service
from annotate_ws.resources.folders.schemas import Folder, FolderCreate, FolderUpdate
from annotate_ws.resources.workspaces.creation import given_or_private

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
    folder = await wherever_shown(ctx, params.folder, service.get)
    return "OK\n" + "\n".join(folder.tags)


async def delete(ctx: Context, params: Params) -> str:
    await wherever_shown(ctx, params.folder, service.delete)
    return "OK"


async def list_all(ctx: Context, params: Params) -> bytes:
    if (workspace_id := await workspaces.to_read(ctx, params)) is None:
        return await _listing([])

    async def render() -> Rendering:
        return Rendering(await _listing((await service.tree(ctx, workspace_id)).folders))

    return (await remembered(ctx, workspace_id, "listFolders", render)).body


async def _update(ctx: Context, params: Params, wanted: FolderUpdate) -> Folder:
    return await wherever_shown(ctx, params.folder, service.update, wanted)


async def _listing(folders: list[Mapping[str, Any]]) -> bytes:
    children: defaultdict[str | None, list[str]] = defaultdict(list)
    async for some in in_slices(folders):
        for folder in some:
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
                **values.marked("ownerdeleted", row["owner_deleted"]),
            }
            for row in rows
        }

    tail = b'},"topids":%b}' % dump(children[None])
    return await dump_between(b'{"foldersbyid":{', folders, by_id, tail)
