"""RFC 9421 signatures, made as a client would make them."""

import secrets
from typing import Any

import httpx
from http_message_signatures import HTTPMessageSigner, MappingKeyResolver, algorithms

from tests.support.users import User


def signed(
    user: User, method: str, path: str, signing: Any = None, **options: Any
) -> httpx.Request:
    """A request with no token. `signing` overrides the signer's arguments; the rest go to httpx."""
    request = httpx.Request(method, f"{user.api.base_url}{path.lstrip('/')}", **options)
    covered = ["@method", "@path", "@query"]
    if "annotate-user" in request.headers:
        covered.append("annotate-user")
    arguments = {
        "key_id": user.email,
        "nonce": secrets.token_hex(),
        "covered_component_ids": covered,
        "body": request.read() or None,
    } | (signing or {})
    keys = MappingKeyResolver(public_keys={}, private_keys={arguments["key_id"]: user.key.encode()})
    signer = HTTPMessageSigner(signature_algorithm=algorithms.HMAC_SHA256, key_resolver=keys)
    signer.sign(request, **arguments)
    return request
