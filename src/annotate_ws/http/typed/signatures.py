"""RFC 9421 message signatures, as the typed API takes them."""

import hashlib
import hmac
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any
from urllib.parse import unquote

import http_sf
from http_message_signatures import (
    HTTPMessageSignaturesException,
    HTTPMessageVerifier,
    MappingKeyResolver,
    algorithms,
)
from starlette.requests import Request

from annotate_ws.http.transport.body import declared_length
from annotate_ws.kit.errors import Unauthenticated

ACTING_HEADER = "annotate-user"
SAFE_METHODS = ("GET", "HEAD")

_HASHES = {"sha-256": hashlib.sha256, "sha-512": hashlib.sha512}
_WHOLE_TARGET = {"@target-uri", "@request-target"}


class _Verifier(HTTPMessageVerifier):
    def validate_created_and_expires(self, sig_input: Any, max_age: Any = None) -> None:
        """Time is checked after the signature, by the same rule as on the legacy API."""


@dataclass(frozen=True, slots=True)
class Signature:
    """What a request claims. It covers all that it must, but is not yet verified."""

    request: Request
    key_id: str
    created: int
    nonce: str | None

    @property
    def signer(self) -> str:
        return unquote(self.key_id)

    def made_with(self, key: str) -> bool:
        scope = self.request.scope
        target = scope["raw_path"] + (
            b"?" + scope["query_string"] if scope["query_string"] else b""
        )
        host = self.request.headers.get("host", "localhost")
        url = f"{scope['scheme']}://{host}{target.decode('latin-1')}"
        message = SimpleNamespace(method=scope["method"], url=url, headers=self.request.headers)
        keys = MappingKeyResolver(public_keys={self.key_id: key.encode()}, private_keys={})
        try:
            _Verifier(signature_algorithm=algorithms.HMAC_SHA256, key_resolver=keys).verify(message)
        except HTTPMessageSignaturesException:
            return False
        return True


def read_signature(request: Request) -> Signature:
    inputs = list(_dictionary(request, "signature-input").values())
    if len(inputs) != 1 or not isinstance(inputs[0][0], list):
        raise _refused("Signature-Input must describe exactly one signature")
    components, parameters = inputs[0]
    # With parameters a component may stand for only a part of its field.
    covered = {name for name, narrowed in components if isinstance(name, str) and not narrowed}
    if covered & _WHOLE_TARGET:
        covered |= {"@path", "@query"}
    if missing := [name for name in _must_cover(request) if name not in covered]:
        raise _refused(f"the signature must cover {', '.join(missing)}")

    key_id, created, nonce = (parameters.get(name) for name in ("keyid", "created", "nonce"))
    if not isinstance(key_id, str) or type(created) is not int:
        raise _refused("the signature needs keyid (the signer's address) and created")
    if request.method not in SAFE_METHODS and not (nonce and isinstance(nonce, str)):
        raise _refused("the signature of a write needs a nonce")
    if type(expires := parameters.get("expires")) is int and expires < time.time():
        raise Unauthenticated("the signature has expired", "expired_signature")
    return Signature(request, key_id, created, nonce)


class SignedBody:
    """Checks a body against its signed Content-Digest as it streams past."""

    def __init__(self, request: Request, on_verified: Callable[[], Awaitable[None]]) -> None:
        self._on_verified = on_verified
        digests = (
            _dictionary(request, "content-digest") if "content-digest" in request.headers else {}
        )
        self._checks = [
            (_HASHES[name](), digest)
            for name, (digest, _) in digests.items()
            if name in _HASHES and isinstance(digest, bytes)
        ]
        if "content-digest" in request.headers and not self._checks:
            raise _refused("Content-Digest must have a sha-256 or sha-512 digest")

    def update(self, chunk: bytes) -> None:
        for running, _ in self._checks:
            running.update(chunk)

    async def finish(self) -> None:
        if not all(
            hmac.compare_digest(running.digest(), digest) for running, digest in self._checks
        ):
            raise _refused("the body does not match its Content-Digest")
        await self._on_verified()


def _must_cover(request: Request) -> list[str]:
    has_body = declared_length(request) > 0 or "transfer-encoding" in request.headers
    applies = {
        "@method": True,
        "@path": True,
        "@query": bool(request.scope["query_string"]),
        ACTING_HEADER: ACTING_HEADER in request.headers,
        "content-digest": has_body,
    }
    return [name for name, needed in applies.items() if needed]


def _dictionary(request: Request, header: str) -> dict[str, Any]:
    value = ", ".join(request.headers.getlist(header)).encode("latin-1")
    try:
        parsed = http_sf.parse(value, tltype="dictionary")
    except (ValueError, IndexError):
        parsed = None
    if not isinstance(parsed, dict):
        raise _refused(f"the {header} header is not a structured dictionary")
    return parsed


def _refused(cause: str) -> Unauthenticated:
    return Unauthenticated(cause, "invalid_signature")
