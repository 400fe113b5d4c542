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

from annotate_ws import __version__
from annotate_ws.config import Settings, load_settings
from annotate_ws.core.context import Runtime
from annotate_ws.http.transport.middleware import RequestMiddleware
from annotate_ws.http.transport.prefix import PrefixMiddleware, route_path
from annotate_ws.http.typed import cors, openapi, openapi_servers, problems, route_index
from annotate_ws.http.typed.head import head_routes
from annotate_ws.kit import logs
from annotate_ws.kit.metrics import Metrics
from annotate_ws.legacy import endpoint as legacy
from annotate_ws.operations import background, health
from annotate_ws.resources.feed.events import router as events
from annotate_ws.resources.feed.webhooks import router as webhooks
from annotate_ws.resources.identity.accounts import router as accounts
from annotate_ws.resources.identity.keys import router as keys
from annotate_ws.resources.identity.sessions import router as sessions
from annotate_ws.resources.identity.signin import router as signin
from annotate_ws.resources.identity.tokens import router as tokens
from annotate_ws.resources.library.doctags import router as doctags
from annotate_ws.resources.library.doctypes import router as doctypes
from annotate_ws.resources.library.documents import router as documents
from annotate_ws.resources.library.file_versions import router as file_versions
from annotate_ws.resources.library.folders import router as folders
from annotate_ws.resources.library.notes import router as notes
from annotate_ws.resources.library.ownership import router as ownership
from annotate_ws.resources.library.sharing import router as sharing
from annotate_ws.resources.library.transfers import router as transfers
from annotate_ws.resources.library.trash import router as trash
from annotate_ws.resources.lifecycle.account_flows import router as account_flows
from annotate_ws.resources.lifecycle.cloning import router as cloning
from annotate_ws.resources.lifecycle.erasure import router as erasure
from annotate_ws.resources.lifecycle.exports import router as exports
from annotate_ws.resources.lifecycle.replay_access import service as replay_access
from annotate_ws.resources.lifecycle.tenants import router as tenants
from annotate_ws.resources.queries.details import router as details
from annotate_ws.resources.queries.explain import router as explain
from annotate_ws.resources.queries.search import router as search
from annotate_ws.resources.queries.zips import router as zips
from annotate_ws.resources.spaces.groups import router as groups
from annotate_ws.resources.spaces.members import router as members
from annotate_ws.resources.spaces.mirrors import router as mirrors
from annotate_ws.resources.spaces.quotas import router as quotas
from annotate_ws.resources.spaces.roles import router as roles
from annotate_ws.resources.spaces.settings import router as workspace_settings
from annotate_ws.resources.spaces.workspace_flows import router as workspace_flows
from annotate_ws.resources.spaces.workspaces import router as workspaces
from annotate_ws.web import routes as web
from annotate_ws.web import vendor_pages

# In the order in which the OpenAPI document lists them.
ROUTERS: list[APIRouter] = [
    workspaces.router,
    workspace_flows.router,
    details.router,
    folders.router,
    trash.folders_router,
    transfers.folders_router,
    zips.router,
    documents.router,
    trash.documents_router,
    transfers.documents_router,
    file_versions.router,
    notes.router,
    sharing.router,
    trash.router,
    transfers.router,
    search.router,
    quotas.router,
    members.router,
    ownership.router,
    groups.router,
    roles.router,
    doctypes.router,
    doctags.router,
    workspace_settings.router,
    events.router,
    webhooks.router,
    explain.router,
    cloning.router,
    mirrors.router,
    accounts.router,
    account_flows.router,
    exports.router,
    tenants.router,
    erasure.router,
    keys.router,
    sessions.router,
    tokens.router,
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
    # Routes are tried in order. Some pages have `.php` names, so they go before the legacy calls.
    calls = legacy.routes(enabled=settings.legacy_api, missing_page=vendor_pages.missing)
    app.router.routes[:0] = [*web.ENTRY_ROUTES, *calls]
    app.router.routes += [*web.INNER_ROUTES, *head_routes(app.routes)]
    app.router.default = vendor_pages.or_missing(app.router.default)
    route_index.install(app.router)
    app.state.check_replay_access = replay_access.check
    app.state.metrics = metrics = Metrics()
    app.add_middleware(RequestMiddleware, limits=settings, metrics=metrics, on_crash=_crash_reply)
    app.add_middleware(PrefixMiddleware, prefix=settings.path_prefix, routes=app.routes)
    cors.install(app, settings.cors_origins)
    return app


def openapi_json() -> str:
    document = openapi_servers.served_at(openapi_servers.DEFAULT_INSTALL, _typed_app().openapi())
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def _typed_app(**options: Any) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="annotate-ws",
        version=__version__,
        openapi_url=openapi_servers.DOCS_PAGE_PATH,
        redoc_url=None,
        redirect_slashes=False,
        # FastAPI's own telemetry would export query strings, which hold signatures.
        telemetry={"auto_configure": False, "tracing": False, "metrics": False, "logs": False},
        swagger_ui_parameters={"validatorUrl": None},
        **options,
    )
    app.add_route(openapi_servers.PUBLISHED_PATH, openapi_servers.publish, include_in_schema=False)
    for router in ROUTERS:
        # One flat list: `include_router` would match every request against its routes twice.
        app.router.routes.extend(router.routes)
    problems.install(app)
    app.openapi = cache(partial(openapi.describe, app))  # type: ignore[method-assign]
    return app


def _crash_reply(scope: Scope) -> Response:
    cause = "internal error: the log has the details, under this reply's X-Request-ID"
    if route_path(scope).startswith(legacy.PREFIXES):
        return legacy.error(cause, 500)
    return problems.problem(500, "internal_error", cause)
