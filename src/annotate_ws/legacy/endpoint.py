"""The one HTTP endpoint behind every `….php` name."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from annotate_ws.core.context import Context, Runtime
from annotate_ws.http.transport.browsers import is_browser
from annotate_ws.http.transport.conditions import refuse_conditions
from annotate_ws.http.transport.forms import receiving
from annotate_ws.http.transport.json import JSON
from annotate_ws.http.transport.middleware import REFUSAL, ROUTE_NAME
from annotate_ws.kit.errors import (
    Forbidden,
    Malformed,
    NotFound,
    Refusal,
    RetryLater,
    Unauthenticated,
)
from annotate_ws.legacy.calls import CALLS, Acting, Call, Reply
from annotate_ws.legacy.credentials import authenticate
from annotate_ws.legacy.params import Params

PREFIXES = ("/annotate/php/", "/php/")

_METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"]
# The only calls that take HEAD. Several others take GET, but change something or sign in.
READS = {
    *("apiGetWorkspaceDetails.php", "apiListWorkspaces.php", "apiListAllWorkspaces.php"),
    *("listFolders.php", "apiGetFolderTags.php", "listDocuments.php", "listNotes.php"),
    *("listUsers.php", "apiGetContacts.php", "checkAPIRequest.php", "apiGetVersion.php"),
    "listActivity.php",
}
# A response is for one user, who may be named in the body and not the URL, so it is never cached.
_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}


def routes(*, enabled: bool, missing_page: Callable[[], Response]) -> list[Route]:
    """Return the legacy routes. A browser that asks for an unknown script gets `missing_page`."""
    answer = _answer if enabled else _turned_off

    async def endpoint(request: Request) -> Response:
        if request.path_params["script"] not in CALLS and is_browser(request):
            request.scope[REFUSAL] = NotFound("page")
            return missing_page()
        return await answer(request)

    return [Route(prefix + "{script}", endpoint, methods=_METHODS) for prefix in PREFIXES]


def error(cause: str, status: int = 200) -> Response:
    """Return an `ERR` response, by default with status 200: real clients drop any other's body."""
    return PlainTextResponse(f"ERR {cause}", status, _HEADERS)


def _not_served(request: Request, cause: str) -> Response:
    request.scope[REFUSAL] = Malformed(cause, "not_supported")
    return error(cause)


async def _turned_off(request: Request) -> Response:
    return _not_served(request, "the legacy API is turned off on this server")


async def _answer(request: Request) -> Response:
    script = request.path_params["script"]
    if (call := CALLS.get(script)) is None:
        return _not_served(request, "this call is not supported")
    request.scope[ROUTE_NAME] = script
    params = Params(request)
    try:
        reply = await _dispatch(script, call, params)
    except Refusal as refusal:
        request.scope[REFUSAL] = refusal
        return _refuse(call, params, refusal)
    if isinstance(reply, Response):
        return reply
    return Response(reply, 200, _HEADERS, "text/plain" if isinstance(reply, str) else JSON)


def _refuse(call: Call, params: Params, refusal: Refusal) -> Response:
    with suppress(Refusal):  # The redirect's target, `errloc`, may itself be invalid.
        if call.error_redirect and (redirect := call.error_redirect(params, refusal.message)):
            return redirect
    if isinstance(refusal, RetryLater):
        response = error(refusal.message, refusal.status)
        response.headers["Retry-After"] = str(refusal.retry_after)
        return response
    return error(
        f"- {refusal.message}" if isinstance(refusal, Unauthenticated) else refusal.message
    )


async def _dispatch(script: str, call: Call, params: Params) -> Reply:
    request = params.request
    if request.method not in (("GET", "HEAD", "POST") if script in READS else ("GET", "POST")):
        raise Malformed("use GET or POST")
    runtime: Runtime = request.app.state.runtime
    params.add_urlencoded(request.scope["query_string"])
    identify = partial(authenticate, runtime, script, params, as_signer=call.acting is Acting.NEW)

    async def admit_large_file() -> None:
        if not params.raw("api-auth"):
            raise Unauthenticated("send the api- parameters before a large file, or in the URL")
        await identify()

    async with receiving(request, params, call.file_field, admit_large_file):
        caller = await identify()
        refuse_conditions(request.headers, is_read=script in READS)
        if call.post_only and request.method != "POST":
            raise Malformed("this call needs POST")
        if call.acting is Acting.SIGNER and caller.actor.id != caller.signer.id:
            raise Forbidden("api-annotateuser must be the api-user for this call")
        return await call.handle(Context(runtime, caller, "legacy"), params)
