from typing import Annotated

from fastapi import Query, Response

from annotate_ws.http.transport.json import JSON, dump, dump_between
from annotate_ws.http.typed.dependencies import Ctx, PathContentId, PathId
from annotate_ws.http.typed.marks import cached
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.library.content.schemas import Folder
from annotate_ws.resources.library.folders import service
from annotate_ws.resources.library.folders.schemas import (
    FolderCreate,
    FolderPage,
    FolderPath,
    FolderQuery,
    FolderTree,
    FolderUpdate,
)

router = resource_router("folders", IN_WORKSPACE)


@router.get("/folders", summary="List and find folders")
@cached
async def folders_list(
    ctx: Ctx, workspace_id: PathId, query: Annotated[FolderQuery, Query()]
) -> FolderPage:
    """Returns the folders that you see, at any depth unless filtered, by name and then id."""
    return await service.page(ctx, workspace_id, query)


@router.get("/tree", summary="Get the whole folder tree", response_model=FolderTree)
@cached
async def folders_tree(ctx: Ctx, workspace_id: PathId) -> Response:
    """Returns every folder that you see as of one moment, in a flat list linked by `parent_id`."""
    tree = await service.tree(ctx, workspace_id)
    head = dump({"revision": tree.revision, "cursor": tree.cursor})[:-1] + b',"folders":['
    body = await dump_between(
        head, tree.folders, lambda rows: [dict(r.items()) for r in rows], b"]}"
    )
    return Response(body, headers={"ETag": f'"{tree.cursor}"'}, media_type=JSON)


@router.post("/folders", summary="Create a folder", status_code=201)
@idempotent
async def folders_create(ctx: Ctx, workspace_id: PathId, body: FolderCreate) -> Folder:
    """Needs `upload`. Siblings may share a name."""
    return await service.create(ctx, workspace_id, body)


@router.get("/folders/{folder_id}", summary="Get a folder")
@cached
async def folders_get(ctx: Ctx, workspace_id: PathId, folder_id: PathContentId) -> Folder:
    """Needs `viewall`, or `viewown` for your own."""
    return await service.get(ctx, workspace_id, folder_id)


@router.get("/folders/{folder_id}/path", summary="Get a folder's path")
async def folders_path(ctx: Ctx, workspace_id: PathId, folder_id: PathContentId) -> FolderPath:
    """Returns its ancestors and then the folder, going up only as far as you see."""
    return await service.path(ctx, workspace_id, folder_id)


@router.patch("/folders/{folder_id}", summary="Update a folder")
async def folders_update(
    ctx: Ctx, workspace_id: PathId, folder_id: PathContentId, body: FolderUpdate
) -> Folder:
    """Renames, tags or moves it. Needs `editfiles`, or `upload` for your own."""
    return await service.update(ctx, workspace_id, folder_id, body)
