"""Serving under the path of `ANNOTATE_PUBLIC_URL`, whether the proxy strips it or passes it on."""

from collections.abc import Iterable
from contextvars import ContextVar

from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Receive, Scope, Send

_current: ContextVar[str] = ContextVar("prefix", default="")


def public_path(path: str) -> str:
    """Return a route's path with the current request's prefix, for use in links and cookies."""
    return _current.get() + path


def route_path(scope: Scope) -> str:
    """Return the request's path without the prefix, as routes declare it."""
    return str(scope["path"]).removeprefix(scope.get("root_path", ""))


class PrefixMiddleware:
    """Sets `root_path` to the prefix, and puts the prefix back on `path` if a proxy stripped it."""

    def __init__(self, app: ASGIApp, prefix: str, routes: Iterable[BaseRoute]) -> None:
        self._app = app
        self._prefix = prefix
        self._first_segments = {_first_segment(getattr(route, "path", "")) for route in routes}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self._prefix and scope["type"] == "http" and not scope.get("root_path"):
            scope["root_path"] = self._prefix
            if not self._has_prefix(scope["path"]):
                scope["path"] = self._prefix + scope["path"]
                scope["raw_path"] = self._prefix.encode() + scope["raw_path"]
        _current.set(scope.get("root_path", ""))
        await self._app(scope, receive, send)

    def _has_prefix(self, path: str) -> bool:
        # The rest must also start like one of our routes. With the prefix `/api`, the path
        # `/api/v1` starts with the prefix although the proxy has already stripped it.
        return (
            path.startswith(f"{self._prefix}/")
            and _first_segment(path.removeprefix(self._prefix)) in self._first_segments
        )


def _first_segment(path: str) -> str:
    return path.removeprefix("/").partition("/")[0]
