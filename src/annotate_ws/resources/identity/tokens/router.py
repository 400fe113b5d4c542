from typing import Annotated

from fastapi import Path, Query, Request, Response

from annotate_ws.http.typed.dependencies import Ctx
from annotate_ws.http.typed.retries import Retry, created
from annotate_ws.http.typed.route import resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.identity.tokens import service
from annotate_ws.resources.identity.tokens.schemas import (
    TOKEN_ID_PATTERN,
    MintedToken,
    Token,
    TokenCreate,
    TokenPage,
)

router = resource_router("tokens", "/tokens")


@router.get("", summary="List tokens")
async def tokens_list(ctx: Ctx, query: Annotated[PageQuery, Query()]) -> TokenPage:
    """Returns the live tokens that you minted, without their secrets."""
    return await service.page(ctx, query)


@router.post("", summary="Mint a token", status_code=201, response_model=MintedToken)
async def tokens_create(ctx: Ctx, body: TokenCreate, request: Request) -> Response:
    """Mints a token for a browser or an SDK: for one user and, if you wish, one workspace.

    It is never stronger than you, and ends with the key or token that minted it.
    """
    answer = await Retry(ctx, request, body, ctx.caller.credential.id).once(
        lambda: service.create(ctx, body)
    )
    return created(answer, service.reveal(ctx, Token.model_validate_json(answer.body)))


@router.delete("/current", summary="Revoke the token in use", status_code=204)
async def tokens_revoke_current(ctx: Ctx) -> None:
    """Ends the token that this request carries, however bounded, and those minted with it."""
    await service.revoke_current(ctx)


@router.delete("/{token_id}", summary="Revoke a token", status_code=204)
async def tokens_revoke(ctx: Ctx, token_id: Annotated[str, Path(pattern=TOKEN_ID_PATTERN)]) -> None:
    """Ends the token, and those minted with it, from the next request on."""
    await service.revoke(ctx, token_id)
