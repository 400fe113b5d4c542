"""What surrounds every request: its limits, its id, its log line, and a last resort for bugs."""

import secrets
import time
from collections.abc import Callable

import structlog
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from annotate_ws.limits import Limits, current_limits

log = structlog.get_logger()


class RequestMiddleware:
    def __init__(self, app: ASGIApp, limits: Limits, on_crash: Callable[[Scope], Response]) -> None:
        self._app = app
        self._limits = limits
        self._on_crash = on_crash

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        current_limits.set(self._limits)
        request_id = secrets.token_hex(8)
        started = time.perf_counter()
        status = 0

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", request_id.encode())]
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except Exception:
            log.exception("request failed", request_id=request_id)
            if not status:
                await self._on_crash(scope)(scope, receive, send_with_id)
        # The query is left out: it may hold a signature.
        log.info(
            "request",
            request_id=request_id,
            method=scope["method"],
            path=scope["path"],
            status=status,
            ms=round((time.perf_counter() - started) * 1000, 1),
        )
        return None
