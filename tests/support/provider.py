"""An OpenID provider that only publishes keys, and signs whatever a test asks it to."""

import secrets
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field

from joserfc import jwk, jws, jwt
from starlette.applications import Starlette
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from tests.support.server import serving

AUDIENCE = "https://documents.example.com"


def new_key(kind: str = "EC", size: str | int = "P-256") -> jwk.Key:
    return jwk.generate_key(kind, size, auto_kid=True)


@dataclass
class MockProvider:
    issuer: str = ""
    keys: list[jwk.Key] = field(default_factory=lambda: [new_key()])
    odd_keys: list[object] = field(default_factory=list)
    metadata: dict[str, object] = field(default_factory=dict)
    fault: Response | None = None
    discoveries: int = 0

    def claims(self, email: str, /, **changes: object) -> dict[str, object]:
        """Those of a new subject. A change to None leaves a claim out."""
        claims = {
            "iss": self.issuer,
            "aud": AUDIENCE,
            "sub": secrets.token_hex(8),
            "exp": int(time.time()) + 3600,
            "email": email,
            "email_verified": True,
        }
        return {name: value for name, value in (claims | changes).items() if value is not None}

    def token(
        self, email: str, /, key: jwk.Key | None = None, alg: str = "ES256", **changes: object
    ) -> str:
        key = key or self.keys[-1]
        header = {"alg": alg, "kid": key.kid, "typ": "at+jwt", "vendor": "extra"}
        registry = jws.JWSRegistry(algorithms=[alg], strict_check_header=False)
        return jwt.encode(header, self.claims(email, **changes), key, registry=registry)

    async def _discovery(self, _: object) -> Response:
        self.discoveries += 1
        metadata = {"issuer": self.issuer, "jwks_uri": f"{self.issuer}/keys"} | self.metadata
        return self.fault or JSONResponse(metadata)

    async def _keys(self, _: object) -> Response:
        public = [key.as_dict(private=False) for key in self.keys]
        return JSONResponse({"keys": self.odd_keys + public})


@asynccontextmanager
async def mock_provider() -> AsyncIterator[MockProvider]:
    mock = MockProvider()
    routes = [
        Route("/.well-known/openid-configuration", mock._discovery),
        Route("/keys", mock._keys),
    ]
    async with serving(Starlette(routes=routes)) as port:
        mock.issuer = f"http://127.0.0.1:{port}"
        yield mock
