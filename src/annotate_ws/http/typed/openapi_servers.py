"""The published document, whose `servers` a generated client takes as its default address."""

from typing import Any

from starlette.requests import Request
from starlette.responses import JSONResponse

from annotate_ws.http.transport.prefix import public_path

Json = dict[str, Any]

PUBLISHED_PATH = "/openapi.json"
# The docs page reads a copy without `servers`, so that it calls the server that it came from.
DOCS_PAGE_PATH = "/docs/openapi.json"
DEFAULT_INSTALL = "http://127.0.0.1:8000"


def served_at(url: str, document: Json) -> Json:
    head = {key: document[key] for key in ("openapi", "info")}
    return head | {"servers": [{"url": url}]} | document


async def publish(request: Request) -> JSONResponse:
    # The Host header is safe to use here: the reply goes only to whoever chose it.
    here = f"{request.url.scheme}://{request.url.netloc}{public_path('')}"
    url = request.app.state.runtime.settings.public_url or here
    return JSONResponse(served_at(url, request.app.openapi()))
