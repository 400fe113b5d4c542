"""Putting the application together."""

import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial
from typing import Any

from fastapi import APIRouter, FastAPI
from fastapi_offline import FastAPIOffline
from starlette.responses import Response
from starlette.types import Scope

from annotate_ws import __version__, background, health, logs
from annotate_ws.accounts.router import router as accounts
from annotate_ws.api import cors, openapi, problems
from annotate_ws.cloning.router import router as cloning
from annotate_ws.config import Settings, load_settings
from annotate_ws.context import Runtime
from annotate_ws.doctags.router import router as doctags
from annotate_ws.doctypes.router import router as doctypes
from annotate_ws.documents.router import router as documents
from annotate_ws.events.router import router as events
from annotate_ws.explain.router import router as explain
from annotate_ws.folders.router import router as folders
from annotate_ws.groups.router import router as groups
from annotate_ws.legacy import endpoint as legacy
from annotate_ws.members.router import router as members
from annotate_ws.metrics import Metrics
from annotate_ws.mirrors.router import router as mirrors
from annotate_ws.notes.router import router as notes
from annotate_ws.roles.router import router as roles
from annotate_ws.settings.router import router as workspace_settings
from annotate_ws.signin import router as signin
from annotate_ws.tokens.router import router as tokens
from annotate_ws.transport.middleware import RequestMiddleware
from annotate_ws.web import routes as web
from annotate_ws.workspaces.router import router as workspaces

ROUTERS: list[APIRouter] = [
    workspaces,
    folders,
    documents,
    notes,
    members,
    groups,
    roles,
    doctypes,
    doctags,
    workspace_settings,
    events,
    explain,
    cloning,
    mirrors,
    accounts,
    tokens,
    signin.router,
    signin.landing,
    health.router,
    health.probes,
]


def create_app(settings: Settings | None = None) -> FastAPI:
    """The ASGI application, over a database that is already migrated."""
    settings = settings or load_settings()
    logs.configure(settings.log_level)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        async with Runtime.open(settings) as runtime, background.running(runtime):
            app.state.runtime = runtime
            yield

    app = _typed_app(lifespan=lifespan)
    # Routes are tried in order. The page's entrances have `.php` names, and must beat the calls.
    app.router.routes[:0] = [*web.ENTRANCES, *legacy.routes(enabled=settings.legacy_api)]
    app.router.routes += web.INNER_ROUTES
    app.state.metrics = metrics = Metrics()
    app.add_middleware(RequestMiddleware, limits=settings, metrics=metrics, on_crash=_crash_reply)
    cors.install(app, settings.cors_origins)
    return app


def openapi_json() -> str:
    return json.dumps(_typed_app().openapi(), indent=2, ensure_ascii=False) + "\n"


def _typed_app(**options: Any) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="annotate-ws",
        version=__version__,
        redoc_url=None,
        redirect_slashes=False,
        # The framework's own would export query strings, which hold signatures.
        telemetry={"auto_configure": False, "tracing": False, "metrics": False, "logs": False},
        swagger_ui_parameters={"validatorUrl": None},
        **options,
    )
    for router in ROUTERS:
        # One flat list: `include_router` would match every request against its routes twice.
        app.router.routes.extend(router.routes)
    problems.install(app)
    app.openapi = cache(partial(openapi.describe, app))  # type: ignore[method-assign]
    return app


def _crash_reply(scope: Scope) -> Response:
    cause = "internal error: the log has the details, under this reply's X-Request-ID"
    if scope["path"].startswith(legacy.PREFIXES):
        return legacy.error(cause, 500)
    return problems.problem(500, "internal_error", cause)
