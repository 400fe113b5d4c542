"""RFC 9421 message signatures on requests to the typed API."""

import hashlib
import hmac
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import suppress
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
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request

from annotate_ws.http.transport.body import declared_length
from annotate_ws.kit.errors import Unauthenticated
from annotate_ws.kit.origins import origin_of
from annotate_ws.kit.signed_target import TargetAsSent

ACTING_HEADER = "annotate-user"
SAFE_METHODS = ("GET", "HEAD")

_HASHES = {"sha-256": hashlib.sha256, "sha-512": hashlib.sha512}
_WHOLE_TARGET = {"@target-uri", "@request-target"}
_FIELDS = ("signature-input", "signature")
# Each signature costs a database look-up of its signer.
_MAX_SIGNATURES = 4


class _Verifier(HTTPMessageVerifier):
    def validate_created_and_expires(self, sig_input: Any, max_age: Any = None) -> None:
        """Skip the library's check. `auth.by_signature` checks the age, as for the legacy API."""


@dataclass(frozen=True, slots=True)
class Signature:
    """A parsed signature. It covers every required component, but is not yet verified."""

    request: Request
    headers: Headers
    key_id: str
    created: int
    nonce: str | None

    @property
    def signer(self) -> str:
        return unquote(self.key_id)

    def is_signed_with(self, key: str) -> bool:
        verifier = _Verifier(
            signature_algorithm=algorithms.HMAC_SHA256,
            key_resolver=MappingKeyResolver(
                public_keys={self.key_id: key.encode()}, private_keys={}
            ),
            component_resolver_class=TargetAsSent,
        )
        for origin, target in _possible_targets(self.request):
            message = SimpleNamespace(
                method=self.request.method, url=origin, request_target=target, headers=self.headers
            )
            with suppress(HTTPMessageSignaturesException):
                verifier.verify(message)
                return True
        return False


def callers_labels(request: Request) -> list[str]:
    """Return the labels of the signatures whose `keyid` looks like an email address.

    Other signatures are ignored, since a proxy may have added its own before or after.
    """
    if "signature-input" not in request.headers:
        return []
    inputs = _dictionary(request, "signature-input")
    labels = [
        label
        for label, (_, parameters) in inputs.items()
        if "@" in unquote(str(parameters.get("keyid")))
    ]
    if len(labels) > _MAX_SIGNATURES:
        raise _refused(f"at most {_MAX_SIGNATURES} signatures may have an address as their keyid")
    if not labels and "authorization" not in request.headers:
        raise _refused("the signature needs keyid (the signer's address) and created")
    return labels


def read_signature(request: Request, label: str) -> Signature:
    components, parameters = _dictionary(request, "signature-input")[label]
    if not isinstance(components, list):
        raise _refused("Signature-Input must list the components that are covered")
    # A component with parameters may cover only part of its field, so it does not count.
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
    return Signature(request, _headers_with_only(request, label), key_id, created, nonce)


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


def _possible_targets(request: Request) -> Iterator[tuple[str, str]]:
    """Yield each origin and request target that the caller may have signed, via a proxy or not."""
    scope, public_url = request.scope, request.app.state.runtime.settings.public_url
    here = f"{scope['scheme']}://{request.headers.get('host', 'localhost')}"
    public = scope["raw_path"].decode("latin-1")
    paths = [public, public.removeprefix(scope.get("root_path", ""))]
    query = scope["query_string"].decode("latin-1")
    for origin in dict.fromkeys([here, origin_of(public_url or "") or here]):
        for path in dict.fromkeys(paths):
            yield origin, f"{path}?{query}" if query else path


def _headers_with_only(request: Request, label: str) -> Headers:
    """Return the request's headers without any signature other than `label`."""
    if len(_dictionary(request, "signature-input")) == 1:
        return request.headers
    headers = MutableHeaders(raw=list(request.headers.raw))
    for field in _FIELDS:
        if (member := _dictionary(request, field).get(label)) is None:
            raise _refused("Signature and Signature-Input must have the same labels")
        headers[field] = http_sf.ser({label: member})
    return headers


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
