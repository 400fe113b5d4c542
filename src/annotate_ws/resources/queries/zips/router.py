from fastapi import Response

from annotate_ws.http.transport.download import BYTES, streamed_attachment
from annotate_ws.http.typed.dependencies import Ctx, PathContentId, PathId
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.queries.zips import service

router = resource_router("folders", IN_WORKSPACE)

_ZIP = {
    "description": "The zip, as an attachment. A failure midway breaks the connection.",
    "content": {BYTES: {"schema": {"type": "string", "format": "binary"}}},
}


@router.get(
    "/folders/{folder_id}/zip",
    summary="Download a folder as a zip",
    response_class=Response,
    responses={200: _ZIP},
)
async def folders_download(ctx: Ctx, workspace_id: PathId, folder_id: PathContentId) -> Response:
    """Streams what you see in it. A note in the zip lists what you may not download."""
    name, chunks = await service.download(ctx, workspace_id, folder_id)
    return streamed_attachment(chunks, name=name)
