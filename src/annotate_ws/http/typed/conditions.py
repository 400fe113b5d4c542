"""What preconditions mean on a typed route: tags on reads, and versions on writes."""

import hashlib
import re

from starlette.datastructures import Headers
from starlette.responses import Response

from annotate_ws.core.precondition import Precondition, Versions
from annotate_ws.http.transport.conditions import (
    ANY,
    etags_in,
    is_not_modified,
    refuse_conditions,
    refuse_dates,
)

# Beside the calls that create, these change nothing that has a version.
UNVERSIONED = {
    "keys_revoke",
    "sessions_end",
    "tokens_revoke",
    "tokens_revoke_current",
    "webhooks_test",
}

_VERSION = re.compile(r"([0-9]{1,18})(?:-own)?(?:-[0-9a-f]{8})?")

# A reply is for one caller, and is never used again without asking.
_VARY = [(b"vary", b"Authorization, Annotate-User")]
_REVALIDATE = [(b"cache-control", b"private, no-cache")]


def precondition_in(headers: Headers) -> Precondition:
    refuse_dates(headers)
    return Precondition(_versions(headers, "if-match"), _versions(headers, "if-none-match"))


def _versions(headers: Headers, name: str) -> Versions | None:
    """A tag that we never gave out stands for no version."""
    if (tags := etags_in(headers, name)) is None:
        return None
    if ANY in tags:
        return "any"
    return frozenset(int(found[1]) for tag in tags if (found := _VERSION.fullmatch(tag)))


def etag_of(body: bytes | memoryview) -> str:
    return f'"{hashlib.blake2b(body, digest_size=12).hexdigest()}"'


def unless_known(response: Response, headers: Headers) -> Response:
    """Tag the reply to a read, and leave out its body if the caller has that already."""
    etag = response.headers.get("etag")
    if etag is None:
        if not hasattr(response, "body"):  # An open-ended stream.
            refuse_conditions(headers, is_read=True)
            return response
        response.headers["etag"] = etag = etag_of(response.body)
    if is_not_modified(headers, etag):
        response = Response(status_code=304, headers={"ETag": etag})
    response.raw_headers += _VARY if "cache-control" in response.headers else _VARY + _REVALIDATE
    return response
