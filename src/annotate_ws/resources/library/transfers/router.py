from annotate_ws.http.typed.dependencies import Ctx, PathContentId, PathId
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.documents.schemas import DocumentMove
from annotate_ws.resources.library.folders.schemas import FolderMove
from annotate_ws.resources.library.transfers import copying, moving
from annotate_ws.resources.library.transfers.schemas import DocumentCopy, FolderCopy

folders_router = resource_router("folders", IN_WORKSPACE)
documents_router = resource_router("documents", IN_WORKSPACE)
router = resource_router("copies", IN_WORKSPACE)


@folders_router.post("/folders/{folder_id}/move", summary="Move a folder")
async def folders_move(
    ctx: Ctx, workspace_id: PathId, folder_id: PathContentId, body: FolderMove
) -> Folder:
    """Refused with `folder_cycle` if the new parent is the folder itself or lies below it."""
    return await moving.move_folder(ctx, workspace_id, folder_id, body)


@documents_router.post("/documents/{document_id}/move", summary="Move a document")
async def documents_move(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, body: DocumentMove
) -> Document:
    """Puts it in another folder, whose note tags it takes on, or in another workspace."""
    return await moving.move_document(ctx, workspace_id, document_id, body)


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
