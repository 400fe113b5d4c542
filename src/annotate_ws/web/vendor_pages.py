"""The addresses of Annotate's own pages, to which integrations send browsers."""

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Match, Route
from starlette.types import ASGIApp, Receive, Scope, Send

from annotate_ws.core.access.scope import ItemReference, in_any_workspace_showing
from annotate_ws.core.context import Context
from annotate_ws.http.transport.browsers import is_browser, is_signed_call
from annotate_ws.http.transport.prefix import route_path
from annotate_ws.resources.library.documents import service as documents
from annotate_ws.web import links, rendering
from annotate_ws.web.visit import Visit, checked_content_id


class VendorRoute(Route):
    """A route that does not match a program's signed call, leaving that to the legacy API."""

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        match, child_scope = super().matches(scope)
        if match is not Match.NONE and is_signed_call(Request(scope)):
            return Match.NONE, {}
        return match, child_scope


async def show_document(visit: Visit) -> Response:
    """Redirect `pdfnotate.php` to the document's page. The URL need not name the workspace."""
    document_id = checked_content_id("document", f"{visit.param('d')}_{visit.param('c')}")
    named = ItemReference(
        "document", document_id, visit.workspace_id if visit.param("ws") else None
    )
    return rendering.see_other(await in_any_workspace_showing(visit.ctx, named, _address))


def missing() -> Response:
    return rendering.page("missing.html", 404, user=None)


def or_missing(unrouted: ASGIApp) -> ASGIApp:
    """Wrap the router's 404 handler, so that browsers get HTML at `/`, `/annotate` and `/php`."""

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        is_vendor_path = route_path(scope).split("/")[1:2] in ([""], ["annotate"], ["php"])
        shows_missing_page = (
            is_vendor_path and scope["type"] == "http" and is_browser(Request(scope))
        )
        await (missing() if shows_missing_page else unrouted)(scope, receive, send)

    return answer


async def _address(ctx: Context, workspace_id: int, document_id: str) -> str:
    """Check that the caller sees the document in this workspace, and return its URL."""
    await documents.get(ctx, workspace_id, document_id)
    return links.within(workspace_id, "documents", document_id)
