from typing import Annotated

from fastapi import Query, Request, Response

from annotate_ws.http.transport.download import attachment
from annotate_ws.http.typed.dependencies import Ctx, PathContentId, PathId
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.library.content.schemas import Document
from annotate_ws.resources.library.documents.router import FILE_REPLIES
from annotate_ws.resources.library.file_versions import service
from annotate_ws.resources.library.file_versions.schemas import FileVersionPage

router = resource_router("documents", IN_WORKSPACE + "/documents/{document_id}")


@router.get("/file-versions", summary="List a document's earlier files")
async def documents_list_file_versions(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, query: Annotated[PageQuery, Query()]
) -> FileVersionPage:
    """Returns the files that were replaced, the latest first, to anyone who sees the document."""
    return await service.page(ctx, workspace_id, document_id, query)


@router.get(
    "/file-versions/{version_id}/file",
    summary="Download an earlier file",
    response_class=Response,
    responses=FILE_REPLIES,
)
async def documents_download_file_version(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, version_id: PathId, request: Request
) -> Response:
    """Streams the bytes as they were uploaded, with their SHA-256 as ETag. Needs `downloaddocs`."""
    version, read = await service.download(ctx, workspace_id, document_id, version_id)
    return await attachment(
        request, read, name=version.name, size=version.size, etag=f'"{version.sha256}"'
    )


@router.post("/file-versions/{version_id}/restore", summary="Make an earlier file current")
async def documents_restore_file_version(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, version_id: PathId
) -> Document:
    """Swaps it with the current file and restores its name. Needs the right to replace a file."""
    return await service.restore(ctx, workspace_id, document_id, version_id)


@router.delete("/file-versions/{version_id}", summary="Delete an earlier file", status_code=204)
async def documents_delete_file_version(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, version_id: PathId
) -> None:
    """Deletes it for good. Needs `purge`, or `upload` for your own document."""
    await service.delete(ctx, workspace_id, document_id, version_id)
