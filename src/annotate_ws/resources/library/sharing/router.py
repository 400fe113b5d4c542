from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.library.sharing import service
from annotate_ws.resources.spaces.shares.schemas import (
    Share,
    ShareCreate,
    SharedItemPage,
    SharePage,
    ShareQuery,
    ShareUpdate,
)

router = resource_router("shares")

_SHARES = f"{IN_WORKSPACE}/shares"
_SHARE = _SHARES + "/{share_id}"


@router.get(_SHARES, summary="List shares")
async def shares_list(
    ctx: Ctx, workspace_id: PathId, query: Annotated[ShareQuery, Query()]
) -> SharePage:
    """Returns the live shares that you hold, and those on items where you have `sharews`."""
    return await service.page(ctx, workspace_id, query)


@router.post(_SHARES, summary="Share a folder or a document", status_code=201)
@idempotent
async def shares_create(ctx: Ctx, workspace_id: PathId, body: ShareCreate) -> Share:
    """Needs `sharews` on the item, and each content flag of the role."""
    return await service.create(ctx, workspace_id, body)


@router.get(_SHARE, summary="Get a share")
async def shares_get(ctx: Ctx, workspace_id: PathId, share_id: PathId) -> Share:
    """One that has expired looks the same as one that does not exist."""
    return await service.get(ctx, workspace_id, share_id)


@router.patch(_SHARE, summary="Update a share")
async def shares_update(
    ctx: Ctx, workspace_id: PathId, share_id: PathId, body: ShareUpdate
) -> Share:
    """Changes its role or its expiry. Needs `sharews` on the item, and the flags of both roles."""
    return await service.update(ctx, workspace_id, share_id, body)


@router.delete(_SHARE, summary="End a share", status_code=204)
async def shares_delete(ctx: Ctx, workspace_id: PathId, share_id: PathId) -> None:
    """Needs `sharews` on the item, unless it was given to you. It works in an archive too."""
    await service.delete(ctx, workspace_id, share_id)


@router.get("/shared-with-me", summary="List what is shared with you")
async def shares_with_me(ctx: Ctx, query: Annotated[PageQuery, Query()]) -> SharedItemPage:
    """Returns your live shares and your groups', in every workspace that you can enter."""
    return await service.with_me(ctx, query)
