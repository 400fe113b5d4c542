"""Support for `HEAD`, which FastAPI does not add to `GET` routes."""

from collections.abc import Iterable, Iterator
from copy import copy

from fastapi.routing import APIRoute
from starlette.responses import Response, StreamingResponse
from starlette.routing import BaseRoute


def head_routes(routes: Iterable[BaseRoute]) -> Iterator[APIRoute]:
    """Yield a `HEAD` copy of each `GET` route.

    The copies are left out of OpenAPI, or generated clients would have every read twice.
    """
    for route in routes:
        if isinstance(route, APIRoute) and route.methods == {"GET"}:
            head_route = copy(route)
            head_route.methods, head_route.include_in_schema = {"HEAD"}, False
            yield head_route


def without_stream(response: Response) -> Response:
    """Empty a streaming response, for `HEAD`.

    The server would discard the body, but still wait for the stream to end, and some never do.
    """
    if not isinstance(response, StreamingResponse):
        return response
    return StreamingResponse((), response.status_code, response.headers)
