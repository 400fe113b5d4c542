"""Which bytes of a file a request asks for (RFC 9110, section 14)."""

import re
from itertools import pairwise

from starlette.requests import Request

from annotate_ws.kit.errors import Refusal

# Each range is a separate read from the file store. A request for more gets the whole file.
MAX_SPANS = 64

_RANGE = re.compile(r"([0-9]{1,100})-([0-9]{0,100})|-([0-9]{1,100})")


class Unsatisfiable(Refusal):
    status = 416
    code = "range_not_satisfiable"

    def __init__(self, size: int) -> None:
        super().__init__(f"the range lies outside the file, which is {size} bytes long")
        self.headers = {"Content-Range": f"bytes */{size}"}


def requested_spans(request: Request, size: int, etag: str) -> list[range]:
    """Return the byte ranges to send. An empty list means the whole file.

    The whole file is also sent if `Range` is malformed or `If-Range` does not match.
    """
    unit, _, listed = ",".join(request.headers.getlist("range")).partition("=")
    # The client joins ranges byte for byte, so an ETag that a proxy has altered must not match.
    is_current = request.headers.get("if-range", etag) == etag
    if request.method != "GET" or unit.lower() != "bytes" or not is_current:
        return []
    try:
        spans = [_span(each.strip(), size) for each in listed.split(",") if each.strip()]
    except ValueError:
        return []
    if spans and all(span is None for span in spans):
        raise Unsatisfiable(size)
    disjoint = _without_overlap([span for span in spans if span])
    return disjoint if len(disjoint) <= MAX_SPANS else []


def _span(text: str, size: int) -> range | None:
    """Parse one range. Returns None if it is unsatisfiable, and raises ValueError if malformed."""
    if not (found := _RANGE.fullmatch(text)):
        raise ValueError("not a range")
    first, last, suffix = (int(number) if number else None for number in found.groups())
    if first is None:
        return range(max(size - suffix, 0), size) if suffix else None
    if last is not None and last < first:
        raise ValueError("it ends before it starts")
    return range(first, size if last is None else min(last + 1, size)) or None


def _without_overlap(spans: list[range]) -> list[range]:
    """Sort and merge the ranges if any overlap, so no byte is sent twice. Else keep their order."""
    in_order = sorted(spans, key=lambda span: span.start)
    if all(one.stop <= following.start for one, following in pairwise(in_order)):
        return spans
    joined = in_order[:1]
    for span in in_order[1:]:
        if span.start <= joined[-1].stop:
            joined[-1] = range(joined[-1].start, max(joined[-1].stop, span.stop))
        else:
            joined.append(span)
    return joined
