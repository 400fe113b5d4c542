"""One attempt to post one message."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from typing import NamedTuple, Self

import httpx

from annotate_ws import __version__
from annotate_ws.config import Settings
from annotate_ws.kit.limits import KIB
from annotate_ws.kit.outbound import is_listed, trusted_roots
from annotate_ws.resources.feed.webhooks import signing
from annotate_ws.resources.feed.webhooks.messages import Message
from annotate_ws.resources.feed.webhooks.repository import WebhookState
from annotate_ws.resources.feed.webhooks.schemas import WebhookResult

GONE = "gone"

_HEADERS = {"content-type": "application/json", "user-agent": f"annotate-ws/{__version__}"}
_MAX_ANSWER_BYTES = 64 * KIB
_ANSWER_BODY_SECONDS = 1

_roots = cache(trusted_roots)


class Attempt(NamedTuple):
    result: WebhookResult
    # The pause that the receiver asked for.
    retry_after: float = 0


class _Answer(NamedTuple):
    failure: str | None
    status: int | None = None
    retry_after: float = 0


@dataclass(frozen=True, slots=True)
class Sender:
    """Posts one webhook's messages over its own connection, so that it waits for no other.

    It uses a bare transport, which unlike a client follows no redirect, keeps no cookie and logs no
    URL.
    """

    _settings: Settings
    _transport: httpx.AsyncHTTPTransport

    @classmethod
    @asynccontextmanager
    async def open(cls, settings: Settings) -> AsyncIterator[Self]:
        roots = _roots() if _roots.cache_info().currsize else await asyncio.to_thread(_roots)
        async with httpx.AsyncHTTPTransport(verify=roots, trust_env=False) as transport:
            yield cls(settings, transport)

    async def send(
        self, webhook: WebhookState, message: Message, cursor: str | None = None
    ) -> Attempt:
        attempted_at, began = datetime.now(UTC), time.monotonic()
        answer = await self._post(webhook, message)
        result = WebhookResult(
            message_id=message.id,
            type=message.type,
            cursor=cursor,
            status=answer.status,
            failure=answer.failure,
            attempted_at=attempted_at,
            duration_ms=round((time.monotonic() - began) * 1000),
        )
        return Attempt(result, answer.retry_after)

    async def _post(self, webhook: WebhookState, message: Message) -> _Answer:
        headers = _HEADERS | signing.headers(webhook, message.id, message.body)
        request = httpx.Request("POST", webhook["url"], headers=headers, content=message.body)
        if not is_listed(request.url, self._settings.webhook_hosts):
            return _Answer("host_not_listed")
        try:
            async with asyncio.timeout(self._settings.webhook_timeout_seconds):
                response = await self._transport.handle_async_request(request)
        except TimeoutError:
            return _Answer("timeout")
        except (httpx.TransportError, OSError) as error:
            is_untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
            return _Answer("untrusted_certificate" if is_untrusted else "connection_failed")
        await _discard_body(response)
        return _Answer(_failure_of(response), response.status_code, _retry_after(response))


async def _discard_body(response: httpx.Response) -> None:
    """Read and drop a short body, so that the connection can be reused. Only the status counts."""
    try:
        with suppress(httpx.TransportError, OSError):
            async with asyncio.timeout(_ANSWER_BODY_SECONDS):
                async for _ in response.aiter_raw():
                    if response.num_bytes_downloaded > _MAX_ANSWER_BYTES:
                        break
    finally:
        await response.aclose()


def _failure_of(response: httpx.Response) -> str | None:
    if response.is_success:
        return None
    if response.is_redirect:
        return "redirect"
    return GONE if response.status_code == httpx.codes.GONE else "error_status"


def _retry_after(response: httpx.Response) -> float:
    value = response.headers.get("retry-after", "")
    try:
        if value.isdecimal():
            return float(value)
        when = parsedate_to_datetime(value)
        return when.replace(tzinfo=when.tzinfo or UTC).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0
