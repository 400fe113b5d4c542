"""An index of the routes under `/workspaces/{id}/`, by the path segment that follows.

The router would otherwise try every route of the application in turn.
"""

from collections import defaultdict

from fastapi import APIRouter
from starlette.routing import BaseRoute
from starlette.types import Receive, Scope, Send

from annotate_ws.http.transport.prefix import route_path
from annotate_ws.http.typed.route import PREFIX

_WORKSPACES = f"{PREFIX}/workspaces/"


def install(router: APIRouter) -> None:
    """Call it after the last route has been added."""
    routes: defaultdict[str, list[BaseRoute]] = defaultdict(list)
    for route in router.routes:
        if resource := _resource_in(getattr(route, "path", "")):
            routes[resource].append(route)
    assert not any("{" in resource for resource in routes), "the index would hide that route"
    routers = {}
    for resource, its_routes in routes.items():
        routers[resource] = APIRouter(redirect_slashes=False)
        routers[resource].routes = its_routes
    all_routes = router.middleware_stack

    async def by_resource(scope: Scope, receive: Receive, send: Send) -> None:
        its_router = scope["type"] == "http" and routers.get(_resource_in(route_path(scope)))
        await (its_router.app if its_router else all_routes)(scope, receive, send)

    router.middleware_stack = by_resource


def _resource_in(path: str) -> str:
    steps = path.removeprefix(_WORKSPACES).split("/", 2)
    return steps[1] if steps[1:] and path.startswith(_WORKSPACES) else ""
