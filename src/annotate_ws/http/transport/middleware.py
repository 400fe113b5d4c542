"""Middleware for every request: limits, a request id, a log line, metrics and a 500 for crashes."""

import secrets
import time
from collections.abc import Callable

import structlog
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from annotate_ws.kit.errors import Refusal
from annotate_ws.kit.limits import Limits, current_limits
from annotate_ws.kit.metrics import Metrics

log = structlog.get_logger()

# Keys in the ASGI scope, under which a handler leaves its route's name and any `Refusal`, for the
# log line and the metrics.
ROUTE_NAME = "annotate.route"
REFUSAL = "annotate.refusal"


class RequestMiddleware:
    def __init__(
        self, app: ASGIApp, limits: Limits, metrics: Metrics, on_crash: Callable[[Scope], Response]
    ) -> None:
        self._app = app
        self._limits = limits
        self._metrics = metrics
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
        return self._report(scope, request_id, status, time.perf_counter() - started)

    def _report(self, scope: Scope, request_id: str, status: int, seconds: float) -> None:
        """Log and count the request by its route. The path and query may contain secrets."""
        route = scope.get(ROUTE_NAME) or getattr(scope.get("route"), "path", "other")
        refusal: Refusal | None = scope.pop(REFUSAL, None)
        code = refusal.code if refusal else None
        self._metrics.count(scope["method"], route, status, code, seconds)
        line = {"request_id": request_id, "method": scope["method"], "route": route}
        if refusal:
            line["code"] = refusal.code
            if refusal.status >= 500 and refusal.__cause__:
                line["cause"] = type(refusal.__cause__).__name__
        log.info("request", **line, status=status, ms=round(seconds * 1000, 1))
