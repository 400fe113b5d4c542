"""The provider's metadata and keys, cached in each process, and verifying tokens with them."""

import asyncio
import json
import math
import ssl
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import httpx
import structlog
from joserfc.jwk import Key

from annotate_ws.core.oidc import jwts
from annotate_ws.kit.errors import Unavailable
from annotate_ws.kit.limits import MIB
from annotate_ws.kit.origins import is_secure_url

# How long a key that the provider has withdrawn may go on working.
REFRESH_SECONDS = 300
# However many tokens name unknown keys, the provider is asked no more often than this.
RETRY_SECONDS = 5
_TIMEOUT_SECONDS = 5

log = structlog.get_logger()


class ProviderUnavailable(Unavailable):
    code = "provider_unavailable"

    def __init__(self, cause: str) -> None:
        super().__init__(f"the sign-in provider {cause}", RETRY_SECONDS)
        self.cause = cause


@dataclass(frozen=True, slots=True)
class _Published:
    metadata: dict[str, Any]
    keys: list[Key]
    fetched_at: float

    def claims_of(self, token: str, key_id: str | None) -> jwts.Claims | None:
        return jwts.signed_claims(token, [key for key in self.keys if key_id in (None, key.kid)])


class Provider:
    def __init__(self, issuer: str, clock: Callable[[], float] = time.monotonic) -> None:
        self.issuer = issuer
        self.clock = clock
        self._tls = ssl.create_default_context()
        self._fetching = asyncio.Lock()
        self._published: _Published | None = None
        self._tried_at = -math.inf
        self._fault: str | None = None

    def client(self) -> httpx.AsyncClient:
        return httpx.AsyncClient(verify=self._tls, trust_env=False, timeout=_TIMEOUT_SECONDS)

    async def metadata(self) -> dict[str, Any]:
        """Return the discovery document."""
        return (await self._current()).metadata

    async def verified_claims(self, jwt: str, audience: str) -> jwts.Claims:
        key_id = jwts.key_id_of(jwt)
        claims = (await self._current()).claims_of(jwt, key_id)
        if claims is None:  # The keys may have been rotated.
            claims = (await self._latest()).claims_of(jwt, key_id)
        if claims is None:
            raise jwts.refused("is not signed with one of its keys")
        jwts.check(claims, self.issuer, audience)
        return claims

    def keys_in_force(self) -> list[Key] | None:
        """Return the cached keys (the same list until a refresh), or None if a refresh is due."""
        cached = self._published
        return (
            cached.keys if cached and self.clock() - cached.fetched_at < REFRESH_SECONDS else None
        )

    async def _current(self) -> _Published:
        """Return the cached metadata and keys, refreshing them first if they are old.

        Old ones are still used while another request refreshes them, or the provider is down.
        """
        if (cached := self._published) is None:
            return await self._latest()
        if self.clock() - cached.fetched_at >= REFRESH_SECONDS and not self._fetching.locked():
            await self._renew()
        return self._published or cached

    async def _latest(self) -> _Published:
        """Refresh regardless of age, subject to `RETRY_SECONDS`, and raise if that failed."""
        await self._renew()
        if self._fault or self._published is None:
            raise ProviderUnavailable(self._fault or "has not answered yet")
        return self._published

    async def _renew(self) -> None:
        async with self._fetching:
            if self.clock() - self._tried_at < RETRY_SECONDS:
                return
            try:
                self._published, self._fault = await self._fetch(), None
            except ProviderUnavailable as error:
                self._fault = error.cause
                log.warning("provider unavailable", cause=error.cause, error=repr(error.__cause__))
            finally:
                self._tried_at = self.clock()

    async def _fetch(self) -> _Published:
        discovery = f"{self.issuer.rstrip('/')}/.well-known/openid-configuration"
        try:
            async with asyncio.timeout(_TIMEOUT_SECONDS), self.client() as client:
                metadata = await _document(client, discovery)
                self._check(metadata)
                listed = (await _document(client, metadata["jwks_uri"])).get("keys")
        except (httpx.HTTPError, httpx.InvalidURL, TimeoutError) as error:
            raise ProviderUnavailable("cannot be reached") from error
        if not isinstance(listed, list):
            raise ProviderUnavailable("publishes no list of keys")
        return _Published(metadata, jwts.signing_keys(listed), self.clock())

    def _check(self, metadata: dict[str, Any]) -> None:
        if metadata.get("issuer") != self.issuer:
            raise ProviderUnavailable("names an issuer other than ANNOTATE_OIDC_ISSUER")
        endpoints = ("authorization_endpoint", "token_endpoint", "userinfo_endpoint")
        for name in ("jwks_uri", *(name for name in endpoints if name in metadata)):
            if not (isinstance(url := metadata.get(name), str) and is_secure_url(url)):
                raise ProviderUnavailable(f"gives no https address as its {name}")


async def _document(client: httpx.AsyncClient, url: str) -> dict[str, Any]:
    body = bytearray()
    async with client.stream("GET", url) as reply:
        if reply.status_code != httpx.codes.OK:
            raise ProviderUnavailable(f"answered with status {reply.status_code}")
        async for chunk in reply.aiter_bytes():
            body += chunk
            if len(body) > MIB:
                raise ProviderUnavailable("sent a document that is too large")
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise ProviderUnavailable("did not answer with a JSON object")
    return document
