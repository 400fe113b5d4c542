"""An OpenID provider that publishes one key, and signs JWTs with it."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager

from joserfc import jwt
from joserfc.jwk import ECKey

from guard.stubs.http_server import Request, Response, serving_http

_AUDIENCE = "annotate-ws"


class IdentityProvider:
    def __init__(self) -> None:
        self.issuer = ""
        self._key = ECKey.generate_key("P-256")

    @property
    def settings(self) -> dict[str, str]:
        return {"ANNOTATE_OIDC_ISSUER": self.issuer, "ANNOTATE_OIDC_AUDIENCE": _AUDIENCE}

    def token(self, **claims: object) -> str:
        standard = {"iss": self.issuer, "aud": _AUDIENCE, "exp": int(time.time()) + 24 * 3600}
        return jwt.encode({"alg": "ES256"}, standard | claims, self._key)

    def respond(self, request: Request) -> Response:
        document = (
            {"keys": [self._key.as_dict(private=False)]}
            if request.path == "/keys"
            else {"issuer": self.issuer, "jwks_uri": f"{self.issuer}/keys"}
        )
        return Response(200, {"Content-Type": "application/json"}, json.dumps(document).encode())


@contextmanager
def running_identity_provider() -> Iterator[IdentityProvider]:
    provider = IdentityProvider()
    with serving_http(provider.respond) as address:
        provider.issuer = f"http://{address}"
        yield provider
