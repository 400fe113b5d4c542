"""Conditional requests on typed routes: reads compare ETags, and writes compare versions."""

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

# Writes whose target has no version for `If-Match` to check. The calls that create something have
# none either, but are recognised by their status of 201.
UNVERSIONED = {
    "keys_revoke",
    "sessions_end",
    "tokens_revoke",
    "tokens_revoke_current",
    "webhooks_test",
}

# An ETag that holds a version. Its suffixes distinguish representations of that version, and a
# write ignores them.
_VERSION = re.compile(r"([0-9]{1,18})(?:-own)?(?:-[0-9a-f]{8})?")

# A response is specific to its caller, and a cache must revalidate it before each use.
_VARY = [(b"vary", b"Authorization, Annotate-User")]
_REVALIDATE = [(b"cache-control", b"private, no-cache")]


def precondition_in(headers: Headers) -> Precondition:
    refuse_dates(headers)
    return Precondition(_versions(headers, "if-match"), _versions(headers, "if-none-match"))


def _versions(headers: Headers, name: str) -> Versions | None:
    """Return the versions that a header lists, or None if the header is absent.

    An ETag that holds no version is left out, so it matches nothing.
    """
    if (tags := etags_in(headers, name)) is None:
        return None
    if ANY in tags:
        return "any"
    return frozenset(int(found[1]) for tag in tags if (found := _VERSION.fullmatch(tag)))


def etag_of(body: bytes | memoryview) -> str:
    return f'"{hashlib.blake2b(body, digest_size=12).hexdigest()}"'


def conditional_response(response: Response, headers: Headers) -> Response:
    """Add an ETag and cache headers to a read's response. Return 304 if `If-None-Match` matches."""
    etag = response.headers.get("etag")
    if etag is None:
        if not hasattr(response, "body"):  # A stream has no complete body to hash.
            refuse_conditions(headers, is_read=True)
            return response
        response.headers["etag"] = etag = etag_of(response.body)
    if is_not_modified(headers, etag):
        response = Response(status_code=304, headers={"ETag": etag})
    response.raw_headers += _VARY if "cache-control" in response.headers else _VARY + _REVALIDATE
    return response
