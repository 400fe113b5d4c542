from typing import Annotated

from fastapi import Path, Query

from annotate_ws.api.dependencies import Ctx
from annotate_ws.api.route import resource_router
from annotate_ws.paging import PageQuery
from annotate_ws.tokens import service
from annotate_ws.tokens.schemas import TOKEN_ID_PATTERN, MintedToken, TokenCreate, TokenPage

router = resource_router("tokens", "/tokens")


@router.get("", summary="List tokens")
async def tokens_list(ctx: Ctx, query: Annotated[PageQuery, Query()]) -> TokenPage:
    """Returns the live tokens that you minted, without their secrets."""
    return await service.page(ctx, query)


@router.post("", summary="Mint a token", status_code=201)
async def tokens_create(ctx: Ctx, body: TokenCreate) -> MintedToken:
    """The token is never stronger than you, and ends with the key or token that minted it."""
    return service.reveal(ctx, await service.create(ctx, body))


@router.delete("/{token_id}", summary="Revoke a token", status_code=204)
async def tokens_revoke(ctx: Ctx, token_id: Annotated[str, Path(pattern=TOKEN_ID_PATTERN)]) -> None:
    """Ends the token, and those minted with it, from the next request on."""
    await service.revoke(ctx, token_id)
