"""Preconditions (RFC 9110, section 13). Each is honoured or refused."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from starlette.datastructures import Headers

from annotate_ws.kit.errors import VersionMismatch

ANY = "*"
# A proxy that compresses a reply marks its tag as weak, or adds the coding to it.
_ETAG_DECORATIONS = re.compile(r'^W/|"|(?:-{1,2}|;)(?:gzip|br|zstd|deflate)(?="?$)')


class UnsupportedCondition(VersionMismatch):
    code = "unsupported_precondition"


def etags_in(headers: Headers, name: str) -> set[str] | None:
    if not (lines := headers.getlist(name)):
        return None
    return {_ETAG_DECORATIONS.sub("", tag.strip()) for tag in ",".join(lines).split(",")}


def is_not_modified(headers: Headers, etag: str) -> bool:
    """Judge a read of what has this tag: whether the caller has it already."""
    refuse_dates(headers)
    matching = {ANY, etag.strip('"')}
    if (wanted := etags_in(headers, "if-match")) is not None and not wanted & matching:
        raise VersionMismatch(f"it has changed since you read it, and has the ETag {etag}")
    return bool(matching.intersection(etags_in(headers, "if-none-match") or ()))


def refuse_conditions(headers: Headers, *, is_read: bool) -> None:
    """For a call whose target has no tag. A read may always be answered in full."""
    refuse_dates(headers)
    if (wanted := etags_in(headers, "if-match")) is not None and ANY not in wanted:
        raise UnsupportedCondition("If-Match: this call has no version to compare it with")
    if (unwanted := etags_in(headers, "if-none-match")) and (ANY in unwanted or not is_read):
        raise UnsupportedCondition("If-None-Match: this call has no version to compare it with")


def refuse_dates(headers: Headers) -> None:
    """No reply has a `Last-Modified`, so only a date still to come is sure to hold."""
    if (date := headers.get("if-unmodified-since")) is None or "if-match" in headers:
        return
    with suppress(ValueError, TypeError, OverflowError):
        if parsedate_to_datetime(date) > datetime.now(UTC):
            return
    raise UnsupportedCondition("If-Unmodified-Since is not supported: send If-Match with an ETag")
