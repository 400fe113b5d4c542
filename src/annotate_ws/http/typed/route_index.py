"""Routing that tries only the routes of the resource in a workspace that a path names."""

from collections import defaultdict

from fastapi import APIRouter
from starlette.routing import BaseRoute
from starlette.types import Receive, Scope, Send

from annotate_ws.http.transport.prefix import route_path
from annotate_ws.http.typed.route import PREFIX

_WORKSPACES = f"{PREFIX}/workspaces/"


def install(router: APIRouter) -> None:
    """After the last route is added. They are otherwise all tried in turn."""
    routes: defaultdict[str, list[BaseRoute]] = defaultdict(list)
    for route in router.routes:
        if resource := _resource_in(getattr(route, "path", "")):
            routes[resource].append(route)
    assert not any("{" in resource for resource in routes), "a branch would hide that route"
    branches = {}
    for resource, its_routes in routes.items():
        branches[resource] = APIRouter(redirect_slashes=False)
        branches[resource].routes = its_routes
    whole = router.middleware_stack

    async def by_branch(scope: Scope, receive: Receive, send: Send) -> None:
        branch = scope["type"] == "http" and branches.get(_resource_in(route_path(scope)))
        await (branch.app if branch else whole)(scope, receive, send)

    router.middleware_stack = by_branch


def _resource_in(path: str) -> str:
    steps = path.removeprefix(_WORKSPACES).split("/", 2)
    return steps[1] if steps[1:] and path.startswith(_WORKSPACES) else ""
