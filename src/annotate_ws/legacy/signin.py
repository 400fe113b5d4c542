"""loginAs.php and apiLogout.php."""

from starlette.responses import Response

from annotate_ws.core.context import Context
from annotate_ws.http.transport.cookies import set_session
from annotate_ws.http.transport.redirects import redirect, safe_target
from annotate_ws.legacy import accounts
from annotate_ws.legacy.params import Params
from annotate_ws.resources.identity.sessions import service as sessions
from annotate_ws.resources.identity.signin import service


async def login_as(ctx: Context, params: Params) -> Response:
    # Validate both URLs first, so that a bad one fails the call before it changes anything.
    target, _ = params.location("loc"), params.location("errloc")
    new = accounts.named_account(ctx, params)
    async with ctx.transaction():
        if params.is_on("create"):
            await accounts.create(ctx, params)
        session = await service.open_session(ctx, new.email, remember=params.is_on("remember"))
    response = redirect(target or safe_target(params.request, "documents.php"))
    set_session(params.request, response, *session)
    return response


async def logout(ctx: Context, _: Params) -> str:
    await sessions.end_all(ctx, ctx.caller.actor.id)
    return "OK"


def error_redirect(params: Params, cause: str) -> Response | None:
    target = params.location("errloc")
    return redirect(target, msg=cause) if target else None
