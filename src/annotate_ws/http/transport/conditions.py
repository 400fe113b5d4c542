"""Conditional request headers (RFC 9110, section 13). Unsupported conditions are refused."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from starlette.datastructures import Headers

from annotate_ws.kit.errors import VersionMismatch

ANY = "*"
# Matches an ETag's quotes, and what a compressing proxy adds: `W/`, or a suffix such as `-gzip`.
_ETAG_DECORATIONS = re.compile(r'^W/|"|(?:-{1,2}|;)(?:gzip|br|zstd|deflate)(?="?$)')


class UnsupportedCondition(VersionMismatch):
    code = "unsupported_precondition"


def etags_in(headers: Headers, name: str) -> set[str] | None:
    """Return the bare ETags that a header lists, or None if the header is absent."""
    if not (lines := headers.getlist(name)):
        return None
    return {_ETAG_DECORATIONS.sub("", tag.strip()) for tag in ",".join(lines).split(",")}


def is_not_modified(headers: Headers, etag: str) -> bool:
    """Return whether a read should get 304. Raises if `If-Match` does not match `etag`."""
    refuse_dates(headers)
    matching = {ANY, etag.strip('"')}
    if (wanted := etags_in(headers, "if-match")) is not None and not wanted & matching:
        raise VersionMismatch(f"it has changed since you read it, and has the ETag {etag}")
    return bool(matching.intersection(etags_in(headers, "if-none-match") or ()))


def refuse_conditions(headers: Headers, *, is_read: bool) -> None:
    """Refuse the conditions that cannot be checked because the call's target has no ETag.

    A read may list ETags in `If-None-Match`, since a full response is always correct.
    """
    refuse_dates(headers)
    if (wanted := etags_in(headers, "if-match")) is not None and ANY not in wanted:
        raise UnsupportedCondition("If-Match: this call has no version to compare it with")
    if (unwanted := etags_in(headers, "if-none-match")) and (ANY in unwanted or not is_read):
        raise UnsupportedCondition("If-None-Match: this call has no version to compare it with")


def refuse_dates(headers: Headers) -> None:
    """Refuse `If-Unmodified-Since`, unless `If-Match` overrides it or its date is in the future.

    No response has a `Last-Modified`, so only a future date is certain to be satisfied.
    """
    if (date := headers.get("if-unmodified-since")) is None or "if-match" in headers:
        return
    with suppress(ValueError, TypeError, OverflowError):
        if parsedate_to_datetime(date) > datetime.now(UTC):
            return
    raise UnsupportedCondition("If-Unmodified-Since is not supported: send If-Match with an ETag")
