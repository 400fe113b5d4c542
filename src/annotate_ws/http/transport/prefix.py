"""Serving under the path of `ANNOTATE_PUBLIC_URL`, whether the proxy strips it or passes it on."""

from collections.abc import Iterable
from contextvars import ContextVar

from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Receive, Scope, Send

_current: ContextVar[str] = ContextVar("prefix", default="")


def public_path(path: str) -> str:
    """A route's path as the browser of this request must ask for it."""
    return _current.get() + path


def route_path(scope: Scope) -> str:
    """The request's path as routes have it."""
    return str(scope["path"]).removeprefix(scope.get("root_path", ""))


class PrefixMiddleware:
    """Makes both kinds of request look alike: `path` starts with the prefix, the `root_path`."""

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
        # What follows must be ours too: under the prefix `/api`, `/api/v1` has been stripped.
        return (
            path.startswith(f"{self._prefix}/")
            and _first_segment(path.removeprefix(self._prefix)) in self._first_segments
        )


def _first_segment(path: str) -> str:
    return path.removeprefix("/").partition("/")[0]
