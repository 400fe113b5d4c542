from typing import Annotated, Any

from fastapi import Query, Request, Response

from annotate_ws.core.files import service as files
from annotate_ws.http.transport.download import BYTE_RANGES, BYTES, attachment
from annotate_ws.http.typed.dependencies import Ctx, PathContentId, PathId
from annotate_ws.http.typed.marks import cached, streams_body
from annotate_ws.http.typed.retries import Retry, created, may_be_retry
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.http.typed.uploads import upload_body, uploaded
from annotate_ws.kit.schemas import validated
from annotate_ws.resources.library.content.schemas import Document
from annotate_ws.resources.library.documents import service
from annotate_ws.resources.library.documents.schemas import (
    DocumentCreate,
    DocumentImport,
    DocumentPage,
    DocumentQuery,
    DocumentUpdate,
    FileReplacement,
)
from annotate_ws.storage.files.fetch import fetched

router = resource_router("documents", IN_WORKSPACE)

_BINARY = {"schema": {"type": "string", "format": "binary"}}
_FILE = {"description": "The file, as an attachment.", "content": {BYTES: _BINARY}}
_RANGES = {
    "description": "The bytes that `Range` asks for: one range as it is, or several as parts.",
    "content": {BYTES: _BINARY, BYTE_RANGES: _BINARY},
}
FILE_REPLIES: dict[int | str, dict[str, Any]] = {200: _FILE, 206: _RANGES}


@router.get("/documents", summary="List and find documents")
@cached
async def documents_list(
    ctx: Ctx, workspace_id: PathId, query: Annotated[DocumentQuery, Query()]
) -> DocumentPage:
    """Returns the documents that you see, in any folder unless filtered, by name and then id."""
    return await service.page(ctx, workspace_id, query)


@router.post(
    "/documents",
    summary="Upload a document",
    status_code=201,
    response_model=Document,
    openapi_extra=upload_body("DocumentUpload", DocumentCreate),
)
@streams_body
async def documents_upload(ctx: Ctx, workspace_id: PathId, request: Request) -> Response:
    """Stores the file as a new document, which takes on its folder's note tags. Needs `upload`."""
    if not await may_be_retry(ctx, request):
        await service.check_may_upload(ctx, workspace_id)
    async with uploaded(request, DocumentCreate) as (new, upload):
        retry = Retry(ctx, request, new, upload.sha256)
        if earlier := await retry.stored_response():
            return earlier
        async with files.stored(ctx.runtime, upload) as file:
            return created(await retry.once(lambda: service.create(ctx, workspace_id, new, file)))


@router.get("/documents/{document_id}", summary="Get a document")
@cached
async def documents_get(ctx: Ctx, workspace_id: PathId, document_id: PathContentId) -> Document:
    """Returns what is known about it, without the file. Needs `viewall`, or `viewown`."""
    return await service.get(ctx, workspace_id, document_id)


@router.patch("/documents/{document_id}", summary="Update a document")
async def documents_update(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, body: DocumentUpdate
) -> Document:
    """Changes the fields that you send. Needs `editfiles`, or `upload` for your own."""
    return await service.update(ctx, workspace_id, document_id, body)


@router.get(
    "/documents/{document_id}/file",
    summary="Download a document's file",
    response_class=Response,
    responses=FILE_REPLIES,
)
async def documents_download(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, request: Request
) -> Response:
    """Streams the bytes as they were uploaded. Needs `downloaddocs`."""
    document, read = await service.download(ctx, workspace_id, document_id)
    return await attachment(
        request, read, name=document.name, size=document.size, etag=document.etag()
    )


@router.put(
    "/documents/{document_id}/file",
    summary="Replace a document's file",
    openapi_extra=upload_body("DocumentReplacement", FileReplacement),
)
@streams_body
async def documents_replace_file(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, request: Request
) -> Document:
    """Its id, metadata, notes and old file are kept. Needs `editfiles`, or `upload` if yours."""
    await service.check_may_replace(ctx, workspace_id, document_id)
    async with (
        uploaded(request, FileReplacement) as (new, upload),
        files.stored(ctx.runtime, upload) as file,
    ):
        return await service.update(
            ctx, workspace_id, document_id, DocumentUpdate(name=new.name), file
        )


@router.post(
    "/import-document",
    summary="Add a document from a URL",
    status_code=201,
    response_model=Document,
)
async def documents_import(
    ctx: Ctx, workspace_id: PathId, body: DocumentImport, request: Request
) -> Response:
    """The server fetches the file, from hosts that the operator lists only. Needs `upload`."""
    retry = Retry(ctx, request, body)
    if earlier := await retry.stored_response():
        return earlier
    await service.check_may_upload(ctx, workspace_id)
    async with fetched(ctx.runtime.settings, body.url) as upload:
        fields = {"name": upload.filename} | body.given()
        del fields["url"]
        new = validated(DocumentCreate, fields)
        async with files.stored(ctx.runtime, upload) as file:
            return created(await retry.once(lambda: service.create(ctx, workspace_id, new, file)))
