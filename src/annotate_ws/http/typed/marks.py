"""Marks by which an endpoint asks `TypedRoute` to treat it differently."""

from collections.abc import Awaitable, Callable
from enum import Flag, auto
from typing import Any, TypeVar

Endpoint = Callable[..., Awaitable[Any]]
Marked = TypeVar("Marked", bound=Endpoint)


class Mark(Flag):
    CACHED = auto()
    STREAMS_BODY = auto()


def cached(endpoint: Marked) -> Marked:
    """Its reply is kept. It must meet the terms of `remembered`, given its path and query."""
    return _marked(endpoint, Mark.CACHED)


def streams_body(endpoint: Marked) -> Marked:
    """It reads the body itself, which is otherwise read first, as JSON."""
    return _marked(endpoint, Mark.STREAMS_BODY)


def marks_of(endpoint: Endpoint) -> Mark:
    return getattr(endpoint, "marks", Mark(0))


def _marked(endpoint: Marked, mark: Mark) -> Marked:
    vars(endpoint)["marks"] = marks_of(endpoint) | mark
    return endpoint
