"""The HTTP client for the source, with timeouts and retries. It can make only calls that read."""

import asyncio
import re
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any, Self, TypeVar

import httpx

from annotate_ws.client import LegacyAuth
from annotate_ws.kit.errors import Malformed
from annotate_ws.kit.limits import MIB
from annotate_ws.legacy.endpoint import READS
from annotate_ws.operations.importing import php
from annotate_ws.operations.importing.schemas import ImportFailure

Item = TypeVar("Item")
Result = TypeVar("Result")

_CALLS_AT_ONCE = 4
_LONGEST_PAUSE_SECONDS = 60
_LONGEST_REPLY_BYTES = 1024 * MIB
_THIS_MACHINE = ("127.0.0.1", "::1", "localhost")
# Refusals that a retry will not change. The first kind means that the account cannot be acted as.
_ACCOUNT_REFUSAL = re.compile("suspended|may act for")
_FINAL_REFUSAL = re.compile(
    f"signature not valid|only a server admin|not supported|{_ACCOUNT_REFUSAL.pattern}"
)


class Refused(ImportFailure):
    """The source answered `ERR`, or has no such call."""

    @property
    def reply(self) -> str:
        """The source's own message, without the prefix that names the call."""
        return str(self).partition(": ")[2]

    @property
    def is_about_account(self) -> bool:
        return bool(_ACCOUNT_REFUSAL.search(self.reply))


@dataclass(frozen=True)
class RetryPolicy:
    retries: int = 5
    timeout_seconds: float = 120
    first_pause_seconds: float = 0.25


@dataclass
class _Failure(Exception):
    """One failed attempt. `is_refusal` marks `ERR` or HTTP 4xx, and `is_final` prevents a retry."""

    cause: str
    is_refusal: bool = False
    is_final: bool = False
    retry_after: int = 0


class Source:
    def __init__(
        self,
        http: httpx.AsyncClient,
        user: str,
        key: str,
        policy: RetryPolicy,
        progress: Callable[[str], None],
    ) -> None:
        self.user = user
        self._http, self._key, self._policy, self._progress = http, key, policy, progress
        self._permanent_refusals: set[tuple[str, str]] = set()

    @classmethod
    @asynccontextmanager
    async def open(
        cls, url: str, user: str, key: str, policy: RetryPolicy, progress: Callable[[str], None]
    ) -> AsyncIterator[Self]:
        base = legacy_base_url(url)
        # A proxy from the environment cannot reach this machine's loopback.
        is_remote = base.host not in _THIS_MACHINE
        async with httpx.AsyncClient(base_url=base, timeout=None, trust_env=is_remote) as http:
            yield cls(http, user, key, policy, progress)

    @property
    def site(self) -> str:
        """The source's identity, stored in `imported_from`: its host, port and path."""
        base = self._http.base_url
        return base.netloc.decode() + base.path.removesuffix("/php/").removesuffix("/annotate")

    async def call(
        self,
        script: str,
        acting: str,
        parse: Callable[[Any], Result],
        *,
        expect_refusal: bool = False,
        **parameters: object,
    ) -> Result:
        """Make a call as `acting`, with retries, and return the result of `parse`.

        `parse` gets the reply's JSON, or its text after `OK`. It may raise ValueError or KeyError,
        which counts as a failed attempt.

        With `expect_refusal`, retries after a refusal are not reported as progress, and a refusal
        that has once outlasted all retries is not retried in later calls.
        """
        if script not in READS:
            raise RuntimeError(f"{script} is not a call that only reads")
        attempt = 0
        while True:
            try:
                return _parse_reply(await self._fetch(script, acting, parameters), parse)
            except _Failure as failure:
                message = f"{script} as {acting}: {failure.cause}"
                refusal = (script, failure.cause.replace(acting, ""))
                is_known = expect_refusal and refusal in self._permanent_refusals
                if failure.is_final or is_known or attempt >= self._policy.retries:
                    if failure.is_refusal:
                        self._permanent_refusals.add(refusal)
                    raise (Refused if failure.is_refusal else ImportFailure)(message) from None
                backoff = self._policy.first_pause_seconds * 2**attempt
                pause = min(max(backoff, failure.retry_after), _LONGEST_PAUSE_SECONDS)
                if not (expect_refusal and failure.is_refusal):
                    self._progress(f"  {message}; trying again in {pause:g} s")
            await asyncio.sleep(pause)
            attempt += 1

    async def _fetch(self, script: str, acting: str, parameters: dict[str, object]) -> bytes:
        query = {name: str(value) for name, value in parameters.items() if value is not None}
        query |= LegacyAuth(self.user, self._key, acting).parameters(script)
        seconds, body = self._policy.timeout_seconds, bytearray()
        try:
            async with (
                asyncio.timeout(seconds),
                self._http.stream("GET", script, params=query, follow_redirects=False) as response,
            ):
                _check_status(response)
                async for chunk in response.aiter_bytes():
                    body += chunk
                    if len(body) > _LONGEST_REPLY_BYTES:
                        raise _Failure("the reply is longer than 1 GiB", is_final=True)
        except TimeoutError:
            raise _Failure(f"no whole reply within {seconds:g} s") from None
        except httpx.HTTPError as error:
            raise _Failure(f"no whole reply: {str(error) or type(error).__name__}") from None
        return bytes(body)


async def for_each(items: Iterable[Item], work: Callable[[Item], Awaitable[None]]) -> None:
    """Run `work` on the items, a few at a time. The first failure is raised, and ends the rest."""
    waiting = iter(items)

    async def worker() -> None:
        for item in waiting:
            await work(item)

    try:
        async with asyncio.TaskGroup() as group:
            for _ in range(_CALLS_AT_ONCE):
                group.create_task(worker())
    except ExceptionGroup as failures:
        raise failures.exceptions[0] from None


def _check_status(response: httpx.Response) -> None:
    status = response.status_code
    if 300 <= status < 400:
        raise _Failure(f"HTTP {status}, a redirect, which is not followed", is_final=True)
    if status in (408, 429) or status >= 500:
        wait = response.headers.get("Retry-After", "")
        is_seconds = wait.isascii() and wait.isdigit() and len(wait) < 10
        raise _Failure(f"HTTP {status}", retry_after=int(wait) if is_seconds else 0)
    if status != 200:
        raise _Failure(f"HTTP {status}", is_refusal=True, is_final=True)


def _parse_reply(body: bytes, parse: Callable[[Any], Result]) -> Result:
    try:
        text = php.payload(body)
        if text.startswith("ERR"):
            cause = text.splitlines()[0][:200]
            raise _Failure(cause, is_refusal=True, is_final=bool(_FINAL_REFUSAL.search(cause)))
        return parse(text[2:] if text.startswith("OK") else php.decoded(text))
    except ValueError as error:
        raise _Failure(f"the reply cannot be read: {error}") from None
    except KeyError as error:
        raise _Failure(f"the reply lacks {error.args[0]}") from None


def legacy_base_url(url: str) -> httpx.URL:
    """Return the URL of the folder that holds the `.php` calls, given that or the site's URL."""
    site = url.strip().rstrip("/")
    if not site.endswith("/php"):
        site = site.removesuffix("/annotate") + "/annotate/php"
    try:
        base = httpx.URL(f"{site}/")
    except (httpx.InvalidURL, ValueError):
        base = httpx.URL()
    is_plain = not (base.query or base.fragment) and (base.port or 0) < 2**16
    if base.scheme not in ("http", "https") or not base.host or not is_plain:
        raise Malformed("the URL must look like https://annotate.example.com")
    return base
