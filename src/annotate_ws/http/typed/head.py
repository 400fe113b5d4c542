"""`HEAD`, which the framework's routes do not take by themselves."""

from collections.abc import Iterable, Iterator
from copy import copy

from fastapi.routing import APIRoute
from starlette.responses import Response, StreamingResponse
from starlette.routing import BaseRoute


def head_routes(routes: Iterable[BaseRoute]) -> Iterator[APIRoute]:
    """A twin for each `GET`, kept out of OpenAPI so that clients do not have each read twice."""
    for route in routes:
        if isinstance(route, APIRoute) and route.methods == {"GET"}:
            head_route = copy(route)
            head_route.methods, head_route.include_in_schema = {"HEAD"}, False
            yield head_route


def without_stream(response: Response) -> Response:
    """The server leaves out the body, but would wait for the end of one that has none."""
    if not isinstance(response, StreamingResponse):
        return response
    return StreamingResponse((), response.status_code, response.headers)
