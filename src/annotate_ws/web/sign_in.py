"""Pages for a signed-out browser: confirming a sign-in link, and asking for a new one."""

from collections.abc import Awaitable, Callable

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route

from annotate_ws.core.context import Runtime
from annotate_ws.core.mail.sign_in_links import BUTTON_PATH
from annotate_ws.http.transport.conditions import refuse_conditions
from annotate_ws.http.transport.cookies import set_session
from annotate_ws.http.transport.fields import Form
from annotate_ws.http.transport.forms import receiving
from annotate_ws.http.transport.middleware import REFUSAL, ROUTE_NAME
from annotate_ws.http.transport.prefix import public_path
from annotate_ws.kit.errors import Refusal, RetryLater
from annotate_ws.resources.identity.signin import invitations
from annotate_ws.resources.identity.signin import service as signin
from annotate_ws.resources.identity.signin.schemas import LinkRequest
from annotate_ws.web import links, rendering
from annotate_ws.web.csrf import ForeignForm
from annotate_ws.web.visit import build

_NEW_LINK_PATH = "/sign-in/new-link"

Handler = Callable[[Request, Runtime], Awaitable[Response]]


def new_link_action(request: Request) -> str | None:
    """Return the URL for the form that asks for a new link, or None if that is turned off."""
    if not request.app.state.runtime.settings.invitation_sign_in:
        return None
    ws = request.path_params.get("ws") or request.query_params.get("ws", "")
    is_id = ws.isascii() and ws.isdigit() and len(ws) < 10 and int(ws) > 0
    return links.with_query(public_path(_NEW_LINK_PATH), ws=ws if is_id else None)


async def _show_button(request: Request, runtime: Runtime) -> Response:
    code = request.query_params.get("code", "")
    if (email := await signin.email_for_link(runtime, code)) is None:
        # A used or expired link still leads to the home page, which offers a new link unless the
        # browser is already signed in.
        return rendering.see_other(links.home(**_destination(request)))
    action = links.with_query(public_path(BUTTON_PATH), **_destination(request))
    return rendering.page("enter.html", 200, user=None, email=email, code=code, action=action)


async def _press_button(request: Request, runtime: Runtime) -> Response:
    session = await signin.redeem_by_button(runtime, await _posted(request, "code"))
    response = rendering.see_other(links.home(**_destination(request)))
    set_session(request, response, *session)
    return response


async def _offer_link(request: Request, _runtime: Runtime) -> Response:
    """Redirect a GET of the form's URL, which stays in the address bar after a submission."""
    return rendering.see_other(links.home(**_destination(request)))


async def _ask_for_link(request: Request, runtime: Runtime) -> Response:
    email, ws = await _posted(request, "email"), request.query_params.get("ws")
    workspace_id = int(ws) if ws and ws.isascii() and ws.isdigit() and len(ws) < 10 else ws
    await invitations.send_again(
        runtime, build(LinkRequest, email=email, workspace_id=workspace_id)
    )
    return rendering.page("link_asked.html", 200, user=None, refusal=None)


def _destination(request: Request) -> dict[str, str | None]:
    return {name: request.query_params.get(name) for name in ("ws", "folder", "document")}


async def _posted(request: Request, name: str) -> str:
    """Return one field of the posted form, unless the form came from another site."""
    refuse_conditions(request.headers, is_read=False)
    # There is no session cookie to derive a CSRF token from, so rely on `Sec-Fetch-Site`.
    if request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
        raise ForeignForm("this form was sent from another site")
    form = Form()
    async with receiving(request, form):
        return form.text(name) or ""


def _route(method: str, path: str, handle: Handler) -> Route:
    async def answer(request: Request) -> Response:
        request.scope[ROUTE_NAME] = path
        try:
            return await handle(request, request.app.state.runtime)
        except Refusal as refusal:
            request.scope[REFUSAL] = refusal
            return _refused(request, refusal)

    return Route(path, answer, methods=[method], name=handle.__name__)


def _refused(request: Request, refusal: Refusal) -> Response:
    values = {"user": None, "refusal": refusal, "new_link_action": new_link_action(request)}
    response = rendering.page("link_asked.html", refusal.status, **values)
    if isinstance(refusal, RetryLater):
        response.headers["Retry-After"] = str(refusal.retry_after)
    return response


ROUTES: list[BaseRoute] = [
    _route("GET", BUTTON_PATH, _show_button),
    _route("POST", BUTTON_PATH, _press_button),
    _route("GET", _NEW_LINK_PATH, _offer_link),
    _route("POST", _NEW_LINK_PATH, _ask_for_link),
]
