"""Calls to either API, as values that can be sent again to another server."""

from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

import httpx

from annotate_ws.client import LegacyAuth, SignatureAuth
from guard.assertions import CheckFailed

API = "/api/v1"
LEGACY = "/annotate/php"
ADMIN_EMAIL = "admin@example.com"


@dataclass(frozen=True)
class User:
    """Someone who signs with a key, or else sends a token or a cookie in `headers`."""

    name: str
    email: str = ""
    key: str = ""
    # The address of the account that the signer acts for, if not its own.
    acting: str | None = None
    headers: dict[str, str] = field(default_factory=dict)

    @classmethod
    def with_token(cls, name: str, token: str) -> "User":
        return cls(name, headers={"Authorization": f"Bearer {token}"})

    @classmethod
    def with_cookie(cls, name: str, reply: httpx.Response) -> "User":
        if "Set-Cookie" not in reply.headers:
            raise CheckFailed(f"{name} was not signed in")
        return cls(name, headers={"Cookie": reply.headers["Set-Cookie"].partition(";")[0]})

    def auth(self, path: str) -> httpx.Auth | None:
        scheme = SignatureAuth if path.startswith(API) else LegacyAuth
        return scheme(self.email, self.key, self.acting) if self.key else None


ANONYMOUS = User("an anonymous user")


@dataclass(frozen=True)
class Call:
    user: User
    method: str
    path: str
    query: dict[str, Any] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    # The body, as httpx takes it: `json`, or `data` and `files`.
    body: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        query = f"?{urlencode(self.query)}" if self.query else ""
        headers = "".join(f" with {name}" for name in self.headers)
        return f"{self.method} {self.path}{query}{headers} as {self.user.name}"
