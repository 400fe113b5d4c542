"""The `api-auth` value of the legacy API."""

import base64
import hmac


def sign_bytes(key: str, *parts: bytes) -> bytes:
    return base64.b64encode(hmac.digest(key.encode(), b"\n".join(parts), "sha1"))


def sign(key: str, script: str, user: str, time: str, acting: str) -> str:
    return sign_bytes(key, *(part.encode() for part in (script, user, time, acting))).decode()
