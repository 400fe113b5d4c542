from contextlib import suppress

from fastapi import APIRouter, Request, Response

from annotate_ws.http.transport.cookies import set_session
from annotate_ws.http.transport.prefix import public_path
from annotate_ws.http.transport.redirects import redirect
from annotate_ws.http.typed.dependencies import Ctx
from annotate_ws.http.typed.retries import Retry, created
from annotate_ws.http.typed.route import resource_router
from annotate_ws.kit.errors import Unauthenticated
from annotate_ws.resources.identity.signin import service
from annotate_ws.resources.identity.signin.schemas import (
    PAGE_PATH,
    SIGN_IN_PATH,
    SignInLink,
    SignInLinkCreate,
)
from annotate_ws.resources.identity.tokens.schemas import Token

router = resource_router("tokens")
landing = APIRouter(include_in_schema=False)


@router.post(
    "/sign-in-links", summary="Make a sign-in link", status_code=201, response_model=SignInLink
)
async def tokens_create_sign_in_link(
    ctx: Ctx, body: SignInLinkCreate, request: Request
) -> Response:
    """The link opens the workspace page once, with that user's rights and no more."""
    retry = Retry(ctx, request, body, ctx.caller.credential.id)
    answer = await retry.once(lambda: service.create_link(ctx, body))
    token = Token.model_validate_json(answer.body)
    return created(answer, service.reveal_link(ctx, token, body.workspace_id, button=body.button))


@landing.get(SIGN_IN_PATH)
async def sign_in(request: Request, code: str = "", ws: str = "") -> Response:
    runtime = request.app.state.runtime
    page = public_path(PAGE_PATH)
    response = redirect(page, ws=ws) if ws else redirect(page)
    if request.method == "HEAD":  # As mail scanners and link previews send it.
        return response
    # A used link still leads to the page, which finds an existing session or offers a new link.
    with suppress(Unauthenticated):
        set_session(request, response, *await service.redeem(runtime, code))
    return response
