"""`Idempotency-Key`, on the calls that create something.

A retry reads the stored reply of the first call, so it needs no permission to create. But the
caller must still have access to the workspace, and to the created resource if it still exists.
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

# Raises if the caller may no longer see the created resource. It depends on every resource's
# service, which this layer may not import, so it is injected as `app.state.check_replay_access`.
ReplayAccessCheck = Callable[[Context, Created], Awaitable[None]]


def idempotent(endpoint: Endpoint) -> Endpoint:
    """Honour `Idempotency-Key` for an endpoint that creates something from `ctx` and a `body`.

    An endpoint that has work to do before or after its transaction uses `Retry` directly.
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
    """Return whether the request's key is already used, in which case check workspace access.

    An upload needs this before it receives its file: a retry must skip the early permission check,
    but the request cannot be compared with the first until the file has been hashed.
    """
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
    """One attempt at a call that creates something, whether the first or a retry.

    The path and `inputs` identify the request. Reusing a key with different ones is refused.
    """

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

    async def stored_response(self) -> Response | None:
        """Return the stored reply, if any, so that a retry can skip costly work before `once`."""
        reply = self._key and await service.find_reply(self._ctx, self._key, self._request_hash)
        return created(await self._authorise_replay(reply)) if reply else None

    async def once(self, operation: Callable[[], Awaitable[BaseModel]]) -> StoredReply:
        """Run `operation` and store its reply, or return the reply already stored for this key."""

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
    """Build the 201 response. `body` replaces a reply that was stored without its secret."""
    headers = {"ETag": reply.etag} if reply.etag else {}
    if reply.replayed:
        headers[REPLAYED_HEADER] = "true"
    return Response(body.model_dump_json() if body else reply.body, 201, headers, JSON)
