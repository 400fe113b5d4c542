"""Serving the endpoints marked `@cached` from the response cache."""

from collections.abc import Awaitable, Callable

from starlette.requests import Request
from starlette.responses import Response

from annotate_ws.core.access.response_cache import CachedResponse
from annotate_ws.core.access.scope import cached_response
from annotate_ws.core.context import Context
from annotate_ws.http.transport.json import JSON
from annotate_ws.http.typed.conditions import etag_of
from annotate_ws.http.typed.dependencies import workspace_in_path
from annotate_ws.kit.limits import KIB

_MAX_QUERY_BYTES = 2 * KIB


async def cached_or_run(
    ctx: Context, request: Request, run_endpoint: Callable[[Request], Awaitable[Response]]
) -> Response:
    workspace_id, query = workspace_in_path(request), request.scope["query_string"]
    if workspace_id is None or len(query) > _MAX_QUERY_BYTES:
        return await run_endpoint(request)

    async def render() -> CachedResponse:
        response = await run_endpoint(request)
        return CachedResponse(
            bytes(response.body), response.headers.get("etag") or etag_of(response.body)
        )

    body, etag = await cached_response(ctx, workspace_id, (request.scope["path"], query), render)
    return Response(body, headers={"ETag": etag}, media_type=JSON)
