"""An `httpx.Auth` for each of the two signature schemes. Importing it loads no server code."""

import secrets
import time
from collections.abc import Generator
from urllib.parse import quote

import httpx
from http_message_signatures import HTTPMessageSigner, MappingKeyResolver, algorithms

from annotate_ws.kit.legacy_signature import sign
from annotate_ws.kit.signed_target import TargetAsSent

_Flow = Generator[httpx.Request, httpx.Response, None]


class SignatureAuth(httpx.Auth):
    """Signs calls to the typed API (RFC 9421) as `user`, on behalf of `acting` if that is given."""

    requires_request_body = True

    def __init__(self, user: str, key: str, acting: str | None = None) -> None:
        self._key_id = quote(user, safe="@+")
        self._acting = acting
        keys = MappingKeyResolver(public_keys={}, private_keys={self._key_id: key.encode()})
        self._signer = HTTPMessageSigner(
            signature_algorithm=algorithms.HMAC_SHA256,
            key_resolver=keys,
            component_resolver_class=TargetAsSent,
        )

    def auth_flow(self, request: httpx.Request) -> _Flow:
        # A request that is being resent still has the headers of its previous signature.
        for name in ("Signature", "Signature-Input", "Content-Digest"):
            request.headers.pop(name, None)
        if self._acting is not None:
            request.headers.setdefault("Annotate-User", quote(self._acting, safe="@+"))
        covered = ["@method", "@path", "@query"]
        if "Annotate-User" in request.headers:
            covered.append("annotate-user")
        self._signer.sign(
            request,
            key_id=self._key_id,
            nonce=secrets.token_hex(16),
            covered_component_ids=covered,
            body=request.content or None,
        )
        yield request


class LegacyAuth(httpx.Auth):
    """Adds the four `api-…` parameters of the legacy API to the query of each call."""

    def __init__(self, user: str, key: str, acting: str | None = None) -> None:
        self._user = user
        self._key = key
        # An empty string is probably an unset variable. Treating it as None would give the call the
        # signer's own rights.
        if acting == "":
            raise ValueError("acting must be an address, or None")
        self._acting = acting or user

    def parameters(self, script: str) -> dict[str, str]:
        """Return the four signed parameters, for use in a `loginAs.php` link or an upload form."""
        now = str(int(time.time()))
        return {
            "api-user": self._user,
            "api-requesttime": now,
            "api-annotateuser": self._acting,
            "api-auth": sign(self._key, script, self._user, now, self._acting),
        }

    def auth_flow(self, request: httpx.Request) -> _Flow:
        script = request.url.path.rpartition("/")[2]
        request.url = request.url.copy_merge_params(self.parameters(script))
        yield request
