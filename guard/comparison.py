"""Compares the current server's reply with a release's. New keys are not a difference."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from io import BytesIO
from typing import Any, NamedTuple
from zipfile import BadZipFile, ZipFile

import httpx

_HEADERS = ("Content-Type", "Content-Disposition", "Idempotency-Replayed")
# A cursor's text may change. Other calls send the old cursors, to check that they still work.
_CURSORS = {"cursor", "next_cursor", "resume_cursor"}
# The keys of these objects are user data, so here a new key is a difference.
_MAPS = {"extra", "fields", "foldersbyid"}


class Difference(NamedTuple):
    call: str
    # "status", a header's name, or a path into the body such as "body.items.0.name".
    place: str
    change: str

    def __str__(self) -> str:
        return f"{self.call}: {self.place} {self.change}"


class Correction(NamedTuple):
    """An intended difference, where a release's reply was wrong.

    `call` and `place` are regular expressions that must match in full.
    """

    release: str
    call: str
    place: str
    reason: str

    def covers(self, difference: Difference) -> bool:
        return bool(
            re.fullmatch(self.call, difference.call) and re.fullmatch(self.place, difference.place)
        )


def differences(call: str, old: httpx.Response, new: httpx.Response) -> list[Difference]:
    if old.status_code != new.status_code:
        return [Difference(call, "status", _change(old.status_code, new.status_code))]
    found = [
        *_header_changes(old, new),
        *_value_changes("body", _body(old), _body(new)),
    ]
    return [Difference(call, place, change) for place, change in found]


def unexplained(found: Sequence[Difference], corrections: Sequence[Correction]) -> list[str]:
    """The differences that no correction matches, and the corrections that match none."""
    return [str(each) for each in found if not any(c.covers(each) for c in corrections)] + [
        f"this correction matches nothing: {correction}"
        for correction in corrections
        if not any(map(correction.covers, found))
    ]


def _header_changes(old: httpx.Response, new: httpx.Response) -> Iterator[tuple[str, str]]:
    for name in (*_HEADERS, "ETag"):
        before, after = old.headers.get(name), new.headers.get(name)
        if before is None or before == after:
            continue
        # A numeric ETag is a version, which clients send in `If-Match`, so it must not change.
        # Any other is a digest, which may change if the body has.
        is_digest = name == "ETag" and not before.strip('"').isdigit()
        if not (is_digest and after and old.content != new.content):
            yield name, _change(before, after)


def _body(reply: httpx.Response) -> Any:
    if '.zip"' in reply.headers.get("Content-Disposition", ""):
        # Not byte for byte: an entry that the server generates is dated at the time of download.
        with suppress(BadZipFile), ZipFile(BytesIO(reply.content)) as archive:
            return [[name, archive.read(name)] for name in archive.namelist()]
    if "Content-Disposition" in reply.headers:  # A stored file, even if its content is JSON.
        return reply.content
    try:
        return reply.json()
    except ValueError:
        return reply.content


def _value_changes(place: str, old: Any, new: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if type(old) is not type(new):
        yield place, _change(old, new)
    elif isinstance(old, dict):
        if key in _MAPS and (added := new.keys() - old.keys()):
            yield place, f"has gained {sorted(added)}"
        for name, value in old.items():
            if name not in new:
                yield f"{place}.{name}", "is gone"
            else:
                yield from _value_changes(f"{place}.{name}", value, new[name], name)
    elif isinstance(old, list):
        if len(old) != len(new):
            yield place, f"had {len(old)} items and has {len(new)}"
        else:
            for index, pair in enumerate(zip(old, new, strict=True)):
                yield from _value_changes(f"{place}.{index}", *pair)
    elif old != new and key not in _CURSORS:
        yield place, _change(old, new)


def _change(old: object, new: object) -> str:
    return f"was {old!r:.120} and is {new!r:.120}"
