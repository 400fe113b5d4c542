from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.resources.library.ownership import service
from annotate_ws.resources.library.ownership.schemas import ContentTransfer, TransferredContent

router = resource_router("members", IN_WORKSPACE)


@router.post("/transfer-content", summary="Give all of one person's content to a member")
async def members_transfer_content(
    ctx: Ctx, workspace_id: PathId, body: ContentTransfer
) -> TransferredContent:
    """The trash is included. Needs `adminws`. `If-Match` takes the details' ETag."""
    return await service.give_all(ctx, workspace_id, body)
