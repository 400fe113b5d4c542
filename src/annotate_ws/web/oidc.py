"""Single sign-on: the redirect to the OpenID Connect provider, and its callback."""

import re
from collections.abc import Awaitable, Callable
from urllib.parse import quote, unquote

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route

from annotate_ws.core.context import Runtime
from annotate_ws.http.transport.cookies import is_secure, set_session
from annotate_ws.http.transport.middleware import REFUSAL, ROUTE_NAME
from annotate_ws.http.transport.prefix import public_path, route_path
from annotate_ws.http.transport.redirects import redirect
from annotate_ws.kit.errors import Malformed, NotFound, Refusal, RetryLater
from annotate_ws.resources.identity.single_sign_on import service
from annotate_ws.resources.identity.single_sign_on.schemas import CALLBACK_PATH, START_PATH, Attempt
from annotate_ws.web import links, rendering

_COOKIE = "annotate_sign_in"
_ATTEMPT_SECONDS = 15 * 60
# The pages to which a sign-in may return. No variable segment can hold a dot or a percent-escape,
# so the path cannot leave the prefix. The longest match fits in a cookie.
_OWN_PAGE = re.compile(
    r"((/annotate)?/php/(documents|home|pdfnotate)\.php"
    rf"|{links.SHARED}|{links.WORKSPACES}(/[\w-]{{1,64}}){{0,6}})"
    r"(\?[!-~]{1,1000})?",
    re.ASCII,
)


def sign_in_link(request: Request) -> str | None:
    """Return a link that signs in and comes back to this page, or None if there is no provider."""
    if not service.is_offered(request.app.state.runtime):
        return None
    query = request.scope["query_string"].decode("latin-1")
    page = route_path(request.scope) + (f"?{query}" if query else "")
    return _start_link(page if _OWN_PAGE.fullmatch(page) else None)


async def start(request: Request, runtime: Runtime) -> Response:
    page, attempt = request.query_params.get("to", links.HOME), Attempt()
    if not _OWN_PAGE.fullmatch(page):
        raise Malformed("a sign-in can only lead to one of this service's pages")
    response = redirect(await service.authorization_url(runtime, attempt))
    _set_attempt_cookie(
        request, response, f"{attempt.secret}.{quote(page, safe='')}", _ATTEMPT_SECONDS
    )
    return response


async def finish(request: Request, runtime: Runtime) -> Response:
    attempt, page = _read_attempt_cookie(request)
    session = await service.finish(runtime, attempt, request.query_params)
    response = redirect(public_path(page or links.HOME))
    set_session(request, response, *session)
    _set_attempt_cookie(request, response, "", 0)
    return response


def _set_attempt_cookie(request: Request, response: Response, value: str, seconds: int) -> None:
    response.set_cookie(
        _COOKIE,
        value,
        max_age=seconds,
        path=public_path(CALLBACK_PATH),
        httponly=True,
        # Not strict: the provider's site sends the visitor back.
        samesite="lax",
        secure=is_secure(request),
    )


def _read_attempt_cookie(request: Request) -> tuple[Attempt | None, str | None]:
    """Return the sign-in attempt and the page to return to. Each is None if missing or invalid."""
    secret, _, quoted = request.cookies.get(_COOKIE, "").partition(".")
    page = unquote(quoted)
    return Attempt(secret) if secret else None, page if _OWN_PAGE.fullmatch(page) else None


def _start_link(page: str | None) -> str:
    return links.with_query(public_path(START_PATH), to=page)


def _not_signed_in(request: Request, refusal: Refusal) -> Response:
    request.scope[REFUSAL] = refusal
    page = _read_attempt_cookie(request)[1] or request.query_params.get("to", "")
    again = _start_link(page if _OWN_PAGE.fullmatch(page) else None)
    response = rendering.page(
        "not_signed_in.html", refusal.status, user=None, refusal=refusal, again=again
    )
    if isinstance(refusal, RetryLater):
        response.headers["Retry-After"] = str(refusal.retry_after)
    return response


def _route(path: str, handle: Callable[[Request, Runtime], Awaitable[Response]]) -> Route:
    async def answer(request: Request) -> Response:
        request.scope[ROUTE_NAME] = path
        runtime: Runtime = request.app.state.runtime
        if not service.is_offered(runtime):
            return rendering.page("refused.html", 404, user=None, refusal=NotFound("page"))
        try:
            return await handle(request, runtime)
        except Refusal as refusal:
            return _not_signed_in(request, refusal)

    return Route(path, answer, name=handle.__name__)


ROUTES: list[BaseRoute] = [_route(START_PATH, start), _route(CALLBACK_PATH, finish)]
