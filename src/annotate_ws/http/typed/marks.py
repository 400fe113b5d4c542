"""Decorators that change how `TypedRoute` handles an endpoint."""

from collections.abc import Awaitable, Callable
from enum import Flag, auto
from typing import Any, TypeVar

Endpoint = Callable[..., Awaitable[Any]]
Marked = TypeVar("Marked", bound=Endpoint)


class Mark(Flag):
    CACHED = auto()
    STREAMS_BODY = auto()


def cached(endpoint: Marked) -> Marked:
    """Serve the endpoint from the response cache, keyed by the request's path and query.

    The endpoint must meet the conditions that `scope.cached_response` sets for `render`.
    """
    return _marked(endpoint, Mark.CACHED)


def streams_body(endpoint: Marked) -> Marked:
    """Let the endpoint read the body itself. By default it is read beforehand, as JSON."""
    return _marked(endpoint, Mark.STREAMS_BODY)


def marks_of(endpoint: Endpoint) -> Mark:
    return getattr(endpoint, "marks", Mark(0))


def _marked(endpoint: Marked, mark: Mark) -> Marked:
    vars(endpoint)["marks"] = marks_of(endpoint) | mark
    return endpoint
