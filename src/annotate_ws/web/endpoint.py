"""The wrapper of every signed-in page: it checks the cookie, and renders refusals as HTML."""

from collections.abc import Awaitable, Callable

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context, Runtime
from annotate_ws.http.transport.conditions import refuse_conditions
from annotate_ws.http.transport.cookies import read_session
from annotate_ws.http.transport.middleware import REFUSAL, ROUTE_NAME
from annotate_ws.kit.errors import Refusal, RetryLater, Unauthenticated
from annotate_ws.web import csrf, oidc, rendering, sign_in
from annotate_ws.web.visit import Visit

Handler = Callable[[Visit], Awaitable[Response]]


def signed_in(method: str, path: str, handle: Handler, kind: type[Route] = Route) -> Route:
    """Return a route whose handler runs only for a signed-in browser."""

    async def answer(request: Request) -> Response:
        request.scope[ROUTE_NAME] = path
        visit = None
        try:
            visit = await _identify(request)
            if method != "GET":
                refuse_conditions(request.headers, is_read=False)
            return await handle(visit)
        except Unauthenticated:
            return _signed_out(request)
        except Refusal as refusal:
            request.scope[REFUSAL] = refusal
            return _refused(visit, refusal)

    return kind(path, answer, methods=[method], name=handle.__name__)


async def _identify(request: Request) -> Visit:
    if not (cookie := read_session(request)):
        raise Unauthenticated("not signed in")
    runtime: Runtime = request.app.state.runtime
    caller = await auth.by_token(runtime, cookie, kind="cookie")
    return Visit(request, Context(runtime, caller, "web"), csrf.token_for(cookie))


def _signed_out(request: Request) -> Response:
    sign_in_options = {
        "provider_link": oidc.sign_in_link(request),
        "new_link_action": sign_in.new_link_action(request),
    }
    return rendering.page("signed_out.html", 401, user=None, **sign_in_options)


def _refused(visit: Visit | None, refusal: Refusal) -> Response:
    if visit:
        response = visit.render("refused.html", refusal.status, refusal=refusal)
    else:
        response = rendering.page("refused.html", refusal.status, user=None, refusal=refusal)
    if isinstance(refusal, RetryLater):
        response.headers["Retry-After"] = str(refusal.retry_after)
    return response
