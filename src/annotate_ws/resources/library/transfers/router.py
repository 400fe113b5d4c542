from annotate_ws.http.typed.dependencies import Ctx, PathContentId, PathId
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.library.documents.schemas import Document
from annotate_ws.resources.library.folders.schemas import Folder
from annotate_ws.resources.library.transfers import copying
from annotate_ws.resources.library.transfers.schemas import DocumentCopy, FolderCopy

router = resource_router("copies", IN_WORKSPACE)


@router.post("/folders/{folder_id}/copy", summary="Copy a folder", status_code=201)
@idempotent
async def folders_copy(
    ctx: Ctx, workspace_id: PathId, folder_id: PathContentId, body: FolderCopy
) -> Folder:
    """Copies all in it that you see and may download. Needs `upload` at the destination.

    A restricted folder's copy is restricted, which needs `sharews` there too.
    """
    return await copying.copy_folder(ctx, workspace_id, folder_id, body)


@router.post("/documents/{document_id}/copy", summary="Copy a document", status_code=201)
@idempotent
async def documents_copy(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, body: DocumentCopy
) -> Document:
    """Needs `downloaddocs`, and `upload` at the destination. Notes and shares are not copied."""
    return await copying.copy_document(ctx, workspace_id, document_id, body)
