from fastapi import Response
from starlette.responses import StreamingResponse

from annotate_ws.http.transport.json import JSON
from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.route import resource_router
from annotate_ws.resources.lifecycle.exports import service
from annotate_ws.resources.lifecycle.exports.schemas import AccountExport

router = resource_router("accounts")


@router.get(
    "/accounts/{account_id}/export", summary="Export a person's data", response_model=AccountExport
)
async def accounts_export(ctx: Ctx, account_id: PathId) -> Response:
    """For the person, or an admin over them, who gets nothing from another tenant's workspaces.

    The reply is streamed. A failure midway breaks the connection.
    """
    chunks = await service.export(ctx, account_id)
    return StreamingResponse(chunks, media_type=JSON, headers={"Cache-Control": "no-store"})
