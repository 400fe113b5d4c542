"""Whether the service is up, and which version it is."""

from fastapi import APIRouter
from pydantic import BaseModel
from starlette.requests import Request

from annotate_ws import __version__
from annotate_ws.api.dependencies import Ctx
from annotate_ws.api.route import resource_router
from annotate_ws.schemas import example

probes = APIRouter(include_in_schema=False)
router = resource_router("server")


class ServerVersion(BaseModel):
    model_config = example(version="0.1.0")

    version: str


@probes.get("/healthz")
async def healthz() -> dict[str, str]:
    return {"status": "alive"}


@probes.get("/readyz")
async def readyz(request: Request) -> dict[str, str]:
    await request.app.state.runtime.database.ping()
    return {"status": "ready"}


@router.get("/version", summary="Get the server's version")
async def server_version(ctx: Ctx) -> ServerVersion:
    """Returns the release that is running. It also shows that your credentials hold."""
    return ServerVersion(version=__version__)
