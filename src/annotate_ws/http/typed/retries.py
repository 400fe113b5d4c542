"""`Idempotency-Key`, on the calls that create something.

A retry is a read of the first answer. So it needs no right to create, but the caller must still be
let into the workspace, and still see the thing if that exists.
"""

import hashlib
import inspect
from collections.abc import Awaitable, Callable
from functools import wraps
from typing import Any

import orjson
from pydantic import BaseModel
from starlette.requests import Request
from starlette.responses import Response

from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.context import Context
from annotate_ws.core.idempotency import service
from annotate_ws.core.idempotency.schemas import Created, StoredReply
from annotate_ws.http.transport.json import JSON
from annotate_ws.http.typed.dependencies import workspace_in_path
from annotate_ws.http.typed.marks import Endpoint
from annotate_ws.kit.schemas import Versioned, invalid_field

KEY_HEADER = "Idempotency-Key"
REPLAYED_HEADER = "Idempotency-Replayed"
MAX_KEY_LENGTH = 255

# The application keeps one as `state.check_replay_access`, since it takes every resource to write it.
ReplayAccessCheck = Callable[[Context, Created], Awaitable[None]]


def idempotent(endpoint: Endpoint) -> Endpoint:
    """Honour `Idempotency-Key` for an endpoint that creates something from `ctx` and a `body`.

    One that has work to do around its transaction makes a `Retry` of its own instead.
    """

    @wraps(endpoint)
    async def retrying(request: Request, **arguments: Any) -> Response:
        retry = Retry(arguments["ctx"], request, arguments["body"])
        return created(await retry.once(lambda: endpoint(**arguments)))

    # The framework reads the signature to learn what to pass.
    signature = inspect.signature(endpoint)
    request = inspect.Parameter("request", inspect.Parameter.KEYWORD_ONLY, annotation=Request)
    vars(retrying)["__signature__"] = signature.replace(
        parameters=[*signature.parameters.values(), request]
    )
    return retrying


async def may_be_retry(ctx: Context, request: Request) -> bool:
    """For a call that cannot tell before it has received a file."""
    key = request.headers.get(KEY_HEADER)
    if not key or not await service.is_used(ctx, key):
        return False
    await _require_workspace_access(ctx, workspace_in_path(request))
    return True


async def _require_workspace_access(ctx: Context, workspace_id: int | None) -> None:
    if workspace_id is not None:
        async with reading(ctx, workspace_id, ENTER):
            pass


class Retry:
    """One attempt at a creating call. `inputs` is whatever, beside its path, makes it that call."""

    def __init__(self, ctx: Context, request: Request, *inputs: Any) -> None:
        self._ctx = ctx
        self._request = request
        self._key = request.headers.get(KEY_HEADER)
        if self._key is None:
            return
        if not 0 < len(self._key) <= MAX_KEY_LENGTH:
            raise invalid_field(KEY_HEADER, f"must be 1 to {MAX_KEY_LENGTH} characters long")
        identity = orjson.dumps(
            [request.scope["path"], *inputs],
            default=lambda model: model.model_dump(exclude_unset=True),
            option=orjson.OPT_SORT_KEYS,
        )
        self._workspace_id = workspace_in_path(request)
        self._request_hash = hashlib.sha256(identity).digest()

    async def earlier(self) -> Response | None:
        """The first answer, if there is one, for a call with costly work ahead of `once`."""
        reply = self._key and await service.find_reply(self._ctx, self._key, self._request_hash)
        return created(await self._authorise_replay(reply)) if reply else None

    async def once(self, operation: Callable[[], Awaitable[BaseModel]]) -> StoredReply:
        async def run() -> StoredReply:
            result = await operation()
            etag = result.etag() if isinstance(result, Versioned) else None
            return StoredReply(result.model_dump_json().encode(), etag)

        if self._key is None:
            return await run()
        reply = await service.once(
            self._ctx, self._key, self._request_hash, run, self._workspace_id
        )
        return await self._authorise_replay(reply) if reply.replayed else reply

    async def _authorise_replay(self, reply: StoredReply) -> StoredReply:
        request = self._request
        check_replay_access: ReplayAccessCheck = request.app.state.check_replay_access
        resource = orjson.loads(reply.body)
        ids = request.path_params | {
            # A copy may be in another workspace than the path's.
            "workspace_id": resource.get("workspace_id", self._workspace_id),
            "id": resource["id"],
        }
        async with self._ctx.transaction(read_only=True):
            await _require_workspace_access(self._ctx, self._workspace_id)
            await check_replay_access(
                self._ctx, Created(request.scope["route"].response_model, ids)
            )
        return reply


def created(reply: StoredReply, body: BaseModel | None = None) -> Response:
    """`body` stands in for an answer that was kept without its secret."""
    headers = {"ETag": reply.etag} if reply.etag else {}
    if reply.replayed:
        headers[REPLAYED_HEADER] = "true"
    return Response(body.model_dump_json() if body else reply.body, 201, headers, JSON)
