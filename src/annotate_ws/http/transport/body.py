"""Reading a request's body within a limit."""

from collections.abc import AsyncIterator
from typing import Protocol

from starlette.requests import ClientDisconnect, Request

from annotate_ws.http.transport.encodings import require_unencoded
from annotate_ws.kit.errors import Malformed, TooLarge
from annotate_ws.kit.limits import current_limits

BODY_CHECK = "annotate.body_check"


class BodyCheck(Protocol):
    """Stored in the ASGI scope under `BODY_CHECK`, to see each chunk. `finish` may refuse."""

    def update(self, chunk: bytes) -> None: ...

    async def finish(self) -> None: ...


def body_too_large() -> TooLarge:
    limit = current_limits.get().max_body_bytes
    return TooLarge(f"the request body must be at most {limit} bytes long", "body_too_large")


def declared_length(request: Request) -> int:
    return int(request.headers.get("content-length") or 0)


async def chunks(request: Request) -> AsyncIterator[bytes]:
    if declared_length(request) or "transfer-encoding" in request.headers:
        require_unencoded(request.scope["headers"], "the body")
    check: BodyCheck | None = request.scope.get(BODY_CHECK)
    try:
        async for chunk in request.stream():
            if check:
                check.update(chunk)
            yield chunk
    except ClientDisconnect:
        raise Malformed("the request body was cut short") from None
    if check:
        await check.finish()


async def read_body(request: Request) -> bytes:
    limit = current_limits.get().max_body_bytes
    if declared_length(request) > limit:
        raise body_too_large()
    body = bytearray()
    async for chunk in chunks(request):
        if len(body) + len(chunk) > limit:
            raise body_too_large()
        body += chunk
    return bytes(body)
