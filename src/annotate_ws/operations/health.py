"""Whether the service is up, how it is doing, and which version it is."""

import hmac

from fastapi import APIRouter
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from pydantic import BaseModel
from starlette.requests import Request
from starlette.responses import Response

from annotate_ws import __version__
from annotate_ws.http.typed.dependencies import Ctx, authenticate
from annotate_ws.http.typed.route import resource_router
from annotate_ws.kit.schemas import example

probes = APIRouter(include_in_schema=False)
router = resource_router("server")


class ServerVersion(BaseModel):
    model_config = example(version=__version__)

    version: str


@probes.get("/healthz")
async def healthz() -> dict[str, str]:
    return {"status": "alive"}


@probes.get("/readyz")
async def readyz(request: Request) -> dict[str, str]:
    await request.app.state.runtime.database.ping()
    return {"status": "ready"}


@probes.get("/metrics")
async def metrics(request: Request) -> Response:
    """The metrics token is checked without the database, so a scrape works during an outage."""
    token = request.app.state.runtime.settings.metrics_token
    sent = request.headers.get("authorization", "").partition(" ")[2].strip()
    if not (token and hmac.compare_digest(sent.encode(), token.get_secret_value().encode())):
        (await authenticate(request)).caller.require_server_admin("read the metrics")
    return Response(request.app.state.metrics.text(), media_type=CONTENT_TYPE_PLAIN_0_0_4)


@router.get("/version", summary="Get the server's version")
async def server_version(ctx: Ctx) -> ServerVersion:
    """Returns the release that is running. It also shows that your credentials hold."""
    return ServerVersion(version=__version__)
