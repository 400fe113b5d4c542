"""Authenticating a legacy call by its four `api-…` parameters."""

import hmac
import re

from annotate_ws.core.auth import service as auth
from annotate_ws.core.auth.caller import Caller
from annotate_ws.core.context import Runtime
from annotate_ws.kit.errors import Unauthenticated
from annotate_ws.kit.ids import id_if_plain
from annotate_ws.kit.legacy_signature import sign_bytes
from annotate_ws.legacy import values
from annotate_ws.legacy.params import Params

_SECONDS = re.compile(rb"\s*([0-9]{1,20})(\.[0-9]*)?\s*")


async def authenticate(runtime: Runtime, script: str, params: Params, *, as_signer: bool) -> Caller:
    for name in ("api-user", "api-requesttime", "api-auth"):
        if not params.raw(name):
            raise Unauthenticated(f"signature not valid: {name} is missing")
    # One client does not URL-encode, so its `+` arrives as a space; base64 has no other.
    sent = params.raw("api-auth").rstrip().replace(b" ", b"+")
    user, time, acting = map(params.raw, ("api-user", "api-requesttime", "api-annotateuser"))
    # The client may have signed the values as they arrived, or with `+` where the addresses now
    # have spaces, or without the whitespace around the time. Any of these is accepted.
    candidates = {
        (script.encode(), repair(user), each_time, repair(acting))
        for repair in (bytes, _with_plus)
        for each_time in (time, time.strip())
    }
    seconds = _SECONDS.fullmatch(time)
    return await auth.by_signature(
        runtime,
        signer=params.required("api-user", values.address),
        acting=None if as_signer else params.optional("api-annotateuser", values.address),
        signed_at=int(seconds[1]) if seconds else None,
        workspace_id=id_if_plain(params.raw("ws")),
        signed_with=lambda key: any(
            hmac.compare_digest(sign_bytes(key, *candidate), sent) for candidate in candidates
        ),
    )


def _with_plus(address: bytes) -> bytes:
    """Turn the spaces inside an address back into `+`, and leave those around it."""
    inside = address.strip()
    return address.replace(inside, inside.replace(b" ", b"+"))
