"""Checking a JWT's signature and claims against given keys, with no network access."""

import base64
import json
import math
import time
from contextlib import suppress
from typing import Any

from joserfc import jwk, jws, jwt
from joserfc.errors import JoseError

from annotate_ws.kit.errors import Unauthenticated

Claims = dict[str, Any]

# No symmetric algorithms: the provider's keys are public, so anyone could sign with one as a
# secret.
_REGISTRY = jws.JWSRegistry(
    algorithms=[
        *(f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)),
        "EdDSA",
        "Ed25519",
    ],
    strict_check_header=False,
)
# On malformed input the library raises built-in exceptions as well as its own.
_MALFORMED = (JoseError, ValueError, TypeError, LookupError, AttributeError, RecursionError)
_CLOCK_MARGIN_SECONDS = 30
_MAX_SUBJECT_LENGTH = 255


def refused(cause: str) -> Unauthenticated:
    return Unauthenticated(f"the provider's token {cause}", "invalid_token")


def signing_keys(published: list[Any]) -> list[jwk.Key]:
    """Import the published signing keys, skipping any of an unknown kind or for another use."""
    keys = []
    for entry in published:
        with suppress(*_MALFORMED):
            if entry["kty"] != "oct" and entry.get("use", "sig") == "sig":
                keys.append(jwk.import_key(entry))
    return keys


def key_id_of(token: str) -> str | None:
    try:
        header = jws.extract_compact(token.encode(), registry=_REGISTRY).headers()
        _REGISTRY.check_header(header)
    except _MALFORMED:
        raise refused("is not a well-formed JWT") from None
    if header["alg"] not in (_REGISTRY.allowed or ()):
        raise refused("must be signed with an asymmetric algorithm")
    return header.get("kid")


def signed_claims(token: str, keys: list[jwk.Key]) -> Claims | None:
    """Return the token's claims if one of the keys verifies its signature, or else None."""
    for key in keys:
        with suppress(*_MALFORMED):
            return jwt.decode(token, key, registry=_REGISTRY).claims
    return None


def unverified_claims(token: str) -> Claims:
    """Decode the claims without checking the signature. Only for a token verified before."""
    claims: Claims = json.loads(base64.urlsafe_b64decode(token.split(".")[1] + "=="))
    return claims


def check(claims: Claims, issuer: str, audience: str) -> None:
    if claims.get("iss") != issuer:
        raise refused("names another issuer")
    audiences = claims.get("aud")
    if audience not in (audiences if isinstance(audiences, list) else [audiences]):
        raise refused("is for another audience")
    now = time.time()
    if _time(claims.get("exp")) <= now:
        raise refused("has expired")
    if _time(claims.get("nbf", 0)) > now + _CLOCK_MARGIN_SECONDS:
        raise refused("is not valid yet")
    if not _is_subject(claims.get("sub")):
        raise refused("has no usable subject")
    # For example a logout token, which has the same issuer, subject and audience.
    if "events" in claims:
        raise refused("reports an event, and signs nobody in")


def _time(value: object) -> float:
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < math.inf:
        return value
    raise refused("needs `exp`, and any `nbf`, as a number of seconds")


def _is_subject(value: object) -> bool:
    return isinstance(value, str) and 0 < len(value) <= _MAX_SUBJECT_LENGTH and value.isprintable()
