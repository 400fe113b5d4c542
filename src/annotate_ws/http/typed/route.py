"""The route class of the typed API: authenticate, then read the body, then run the endpoint."""

from collections.abc import Callable, Coroutine, Iterator
from functools import wraps
from typing import Any, cast
from urllib.parse import unquote_to_bytes

from fastapi import APIRouter
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute
from pydantic import BaseModel
from python_multipart.multipart import parse_options_header
from starlette.requests import Request
from starlette.responses import Response

from annotate_ws.http.transport.body import read_body
from annotate_ws.http.transport.conditions import refuse_conditions
from annotate_ws.http.transport.encodings import json_text
from annotate_ws.http.transport.json import JSON, parse_json
from annotate_ws.http.typed.binding import Binding
from annotate_ws.http.typed.caching import cached_or_run
from annotate_ws.http.typed.conditions import UNVERSIONED, conditional_response, precondition_in
from annotate_ws.http.typed.dependencies import authenticate, authenticate_first
from annotate_ws.http.typed.head import without_stream
from annotate_ws.http.typed.marks import Endpoint, Mark, marks_of
from annotate_ws.http.typed.signatures import SAFE_METHODS
from annotate_ws.kit.errors import UnsupportedMedia
from annotate_ws.kit.schemas import HasETag, invalid_field, invalid_input

PREFIX = "/api/v1"
IN_WORKSPACE = "/workspaces/{workspace_id}"

_JSON_TYPES = (JSON, "application/merge-patch+json")
_UNKNOWN = "is not a parameter of this call"


def resource_router(tag: str, prefix: str = "") -> APIRouter:
    """A router whose operation ids are the names of its endpoints."""
    return APIRouter(
        prefix=PREFIX + prefix,
        tags=[tag],
        route_class=TypedRoute,
        generate_unique_id_function=lambda route: route.name,
    )


def reply(result: BaseModel | Response | None, status: int = 200) -> Response:
    if isinstance(result, Response):
        return result
    if result is None:
        return Response(status_code=status)
    headers = {"ETag": result.etag()} if isinstance(result, HasETag) else None
    return Response(result.model_dump_json(), status, headers, JSON)


class TypedRoute(APIRoute):
    def __init__(self, path: str, endpoint: Endpoint, **options: Any) -> None:
        status = options["status_code"] or 200

        # The result is a valid model already, so return a response and FastAPI will not check it.
        @wraps(endpoint)
        async def replying(**arguments: Any) -> Response:
            return reply(await endpoint(**arguments), status)

        super().__init__(path, replying, **options)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        run_by_framework, binding = super().get_route_handler(), Binding(self.dependant)
        is_cached = Mark.CACHED in marks_of(self.endpoint)
        streams_its_body = Mark.STREAMS_BODY in marks_of(self.endpoint)
        is_versioned = self.status_code != 201 and self.name not in UNVERSIONED
        query_names = set(_query_names(self.dependant))
        may_lack_body = bool(self.body_field and not self.body_field.field_info.is_required())

        async def run_endpoint(request: Request, body: Any = None) -> Response:
            if arguments := binding.arguments(await authenticate(request), request, body):
                return cast("Response", await self.endpoint(**arguments))
            return await run_by_framework(request)

        async def handle(request: Request) -> Response:
            # First, or FastAPI would parse the body of a request that is not authenticated.
            ctx = await authenticate_first(request)
            _check_query(request, query_names)
            if request.method in SAFE_METHODS:
                if is_cached:
                    response = await cached_or_run(ctx, request, run_endpoint)
                else:
                    response = await run_endpoint(request)
                response = conditional_response(response, request.headers)
                return without_stream(response) if request.method == "HEAD" else response
            if is_versioned:
                ctx.precondition = precondition_in(request.headers)
            else:
                refuse_conditions(request.headers, is_read=False)
            if streams_its_body:
                return await run_endpoint(request)
            body = await read_body(request)
            # Go's and Java's clients send this for an optional body that they were not given.
            if may_lack_body and body.strip() == b"null":
                body = b""
            request = _JsonRequest(request, body)
            return await run_endpoint(request, await request.json())

        return handle


def _check_query(request: Request, known: set[str]) -> None:
    if not (query := request.scope["query_string"]):
        return
    if unknown := [name for name in request.query_params if name not in known]:
        raise invalid_input({"loc": [name], "msg": _UNKNOWN} for name in unknown)
    # FastAPI would keep the last value, and drop the others.
    values = request.query_params
    if repeated := [name for name in values if len(set(values.getlist(name))) > 1]:
        raise invalid_input({"loc": [name], "msg": "is given more than once"} for name in repeated)
    try:
        unquote_to_bytes(query).decode()
    except UnicodeDecodeError:  # FastAPI would silently replace the bad bytes.
        raise invalid_field("query", "is not valid UTF-8") from None


def _query_names(dependant: Dependant) -> Iterator[str]:
    """The query parameters that an endpoint takes, singly or as the fields of a model."""
    for field in dependant.query_params:
        yield from getattr(field.field_info.annotation, "model_fields", [field.alias])
    for dependency in dependant.dependencies:
        yield from _query_names(dependency)


class _JsonRequest(Request):
    """A request whose body has been read within its limit, and parsed by our stricter rules."""

    def __init__(self, request: Request, body: bytes) -> None:
        super().__init__(request.scope, request.receive)
        media_type, options = parse_options_header(request.headers.get("content-type"))
        if body and media_type.decode("latin-1").lower() not in _JSON_TYPES:
            raise UnsupportedMedia(f"send the body as {JSON}")
        self._content = body
        charset = options.get(b"charset", b"").decode("latin-1")
        self._parsed = parse_json(json_text(body, charset), "body") if body else None

    async def body(self) -> bytes:
        return self._content

    async def json(self) -> Any:
        return self._parsed
