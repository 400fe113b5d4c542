"""The people in a test, each with a client for both APIs."""

import secrets
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

import httpx

from tests.support.legacy import Legacy


def unique_email(name: str = "user") -> str:
    """An address that no other test on the shared server has used."""
    return f"{name}-{secrets.token_hex(5)}@example.com"


@dataclass(frozen=True)
class User:
    """`api` is on `/api/v1`, sends a bearer token, and checks each reply against OpenAPI.

    `key`, `key_id` and `token` are those of whoever signs: the admin, when acting as another.
    """

    email: str
    key: str
    key_id: int
    token: str
    legacy: Legacy
    api: httpx.AsyncClient
    # Their server's, for what its settings would not let them make.
    sql: Callable[..., Awaitable[list]]
