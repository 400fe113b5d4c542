from typing import Annotated

from fastapi import Query, Request, Response

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.retries import Retry, created
from annotate_ws.http.typed.route import resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.identity.keys import service
from annotate_ws.resources.identity.keys.schemas import ApiKey, ApiKeyCreate, ApiKeyPage, NewApiKey

router = resource_router("keys", "/accounts/{account_id}/keys")


@router.get("", summary="List an account's keys")
async def keys_list(
    ctx: Ctx, account_id: PathId, query: Annotated[PageQuery, Query()]
) -> ApiKeyPage:
    """Returns them in order of id, without their secrets."""
    return await service.page(ctx, account_id, query)


@router.post("", summary="Create a key", status_code=201, response_model=NewApiKey)
async def keys_create(
    ctx: Ctx, account_id: PathId, body: ApiKeyCreate, request: Request
) -> Response:
    """For a server admin, or a key holder for itself, with no bounded or borrowed credential.

    A first key makes the account a tenant of its own. If that shuts others out of its workspaces,
    the call is refused with `strands_members` unless you send `force`.
    """
    retry = Retry(ctx, request, body, ctx.caller.credential.id)
    answer = await retry.once(lambda: service.create(ctx, account_id, body))
    key = ApiKey.model_validate_json(answer.body)
    response = created(answer, await service.reveal(ctx, account_id, key))
    response.headers["Cache-Control"] = "no-store"
    return response


@router.delete("/{key_id}", summary="Revoke a key", status_code=204)
async def keys_revoke(ctx: Ctx, account_id: PathId, key_id: PathId) -> None:
    """Ends the key, and the tokens and sessions that stem from it, from the next request on.

    For those who may create one. The last key that any server admin has is kept: `last_admin_key`.
    """
    await service.revoke(ctx, account_id, key_id)
