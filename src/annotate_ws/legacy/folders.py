"""The calls about folders."""

from collections import defaultdict
from collections.abc import Sequence
from operator import itemgetter
from typing import Any, TypedDict

from annotate_ws.core.access.response_cache import CachedResponse
from annotate_ws.core.access.scope import cached_response, in_any_workspace_showing
from annotate_ws.core.context import Context
from annotate_ws.http.transport.json import dump, dump_between
from annotate_ws.kit.slices import in_slices
from annotate_ws.legacy import values, workspaces
from annotate_ws.legacy.params import FieldMap, Params
from annotate_ws.legacy.values import legacy_id
from annotate_ws.resources.library.content.schemas import Folder
from annotate_ws.resources.library.folders import service
from annotate_ws.resources.library.folders.schemas import FolderCreate, FolderUpdate
from annotate_ws.resources.library.sharing import received
from annotate_ws.resources.library.sharing.received import Tree
from annotate_ws.resources.library.trash import service as trash
from annotate_ws.resources.spaces.shares.schemas import Share
from annotate_ws.resources.spaces.workspace_flows.creation import given_or_private

_NAME: FieldMap = {"name": ("n", values.text)}
_TAGS: FieldMap = {"tags": ("t", values.tags)}


class _ListedFolder(TypedDict):
    """The columns that listFolders.php shows, and so the only ones that it fetches."""

    id: str
    parent_id: str | None
    name: str
    owner: str
    owner_deleted: bool
    tags: list[str]
    restricted: bool


async def create(ctx: Context, params: Params) -> str:
    new = params.build(FolderCreate, _NAME, parent_id=params.parent_id)
    async with given_or_private(ctx, await workspaces.named_or_shared(ctx, params)) as workspace_id:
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
    folder = await in_any_workspace_showing(ctx, params.folder, service.get)
    return "OK\n" + "\n".join(folder.tags)


async def delete(ctx: Context, params: Params) -> str:
    await in_any_workspace_showing(ctx, params.folder, trash.delete_folder)
    return "OK"


async def list_all(ctx: Context, params: Params) -> bytes:
    if (workspace_id := params.workspace_id) is not None:
        return await _cached_listing(ctx, workspace_id)
    private_id, other_ids = await received.workspaces_of_caller(ctx)
    tree = await received.shared_tree(ctx, other_ids, _ListedFolder)
    if private_id is not None:
        if not tree.folders:
            return await _cached_listing(ctx, private_id)
        own = await received.whole_tree(ctx, private_id, _ListedFolder)
        tree = Tree(own.folders + tree.folders, own.shares | tree.shares)
    tree.folders.sort(key=itemgetter("name", "id"))
    return await _listing(tree)


async def _cached_listing(ctx: Context, workspace_id: int) -> bytes:
    async def render() -> CachedResponse:
        return CachedResponse(
            await _listing(await received.whole_tree(ctx, workspace_id, _ListedFolder))
        )

    return (await cached_response(ctx, workspace_id, "listFolders", render)).body


async def _update(ctx: Context, params: Params, wanted: FolderUpdate) -> Folder:
    return await in_any_workspace_showing(ctx, params.folder, service.update, wanted)


async def _listing(tree: Tree[_ListedFolder]) -> bytes:
    folders, shares = tree
    children: defaultdict[str | None, list[str]] = defaultdict(list)
    async for some in in_slices(folders):
        for folder in some:
            children[folder["parent_id"]].append(legacy_id(folder["id"]))

    def meta(row: _ListedFolder, folder_id: str) -> dict[str, Any]:
        written: dict[str, Any] = {"created": folder_id[:10], "tags": ",".join(row["tags"])}
        if row["restricted"]:
            written["restricted"] = 1
        if shares and row["id"] in shares:
            written["shares"] = [_write_share(share) for share in shares[row["id"]]]
        return written

    def by_id(rows: Sequence[_ListedFolder]) -> dict[str, Any]:
        return {
            (folder_id := legacy_id(row["id"])): {
                "name": row["name"],
                "owner": row["owner"],
                "id": folder_id,
                "parentid": legacy_id(row["parent_id"]),
                "childids": children.get(row["id"], ()),
                "meta": meta(row, folder_id),
                **values.flag_if_set("ownerdeleted", row["owner_deleted"]),
            }
            for row in rows
        }

    tail = b'},"topids":%b}' % dump(children[None])
    return await dump_between(b'{"foldersbyid":{', folders, by_id, tail)


def _write_share(share: Share) -> dict[str, Any]:
    return {
        "id": share.id,
        **({"email": share.email} if share.email else {"groupid": share.group_id}),
        "roleid": share.role_id,
        "sharedby": share.shared_by,
        "expires": f"{share.expires_at:%Y-%m-%d %H:%M:%S}" if share.expires_at else "",
    }
