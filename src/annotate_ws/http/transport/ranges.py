"""Which bytes of a file a request asks for (RFC 9110, section 14)."""

import re
from itertools import pairwise

from starlette.requests import Request

from annotate_ws.kit.errors import Refusal

# Each is a read of its own from the store. Whoever asks for more gets the whole file.
MAX_SPANS = 64

_RANGE = re.compile(r"([0-9]{1,100})-([0-9]{0,100})|-([0-9]{1,100})")


class Unsatisfiable(Refusal):
    status = 416
    code = "range_not_satisfiable"

    def __init__(self, size: int) -> None:
        super().__init__(f"the range lies outside the file, which is {size} bytes long")
        self.headers = {"Content-Range": f"bytes */{size}"}


def requested_spans(request: Request, size: int, etag: str) -> list[range]:
    """None of them stands for the whole file, as when `Range` is malformed or out of date."""
    unit, _, listed = ",".join(request.headers.getlist("range")).partition("=")
    # Pieces are joined byte for byte, so a tag that a proxy has marked does not match here.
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
    if not (found := _RANGE.fullmatch(text)):
        raise ValueError("not a range")
    first, last, suffix = (int(number) if number else None for number in found.groups())
    if first is None:
        return range(max(size - suffix, 0), size) if suffix else None
    if last is not None and last < first:
        raise ValueError("it ends before it starts")
    return range(first, size if last is None else min(last + 1, size)) or None


def _without_overlap(spans: list[range]) -> list[range]:
    """They keep their order unless some must be joined, so that no byte is sent twice."""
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
