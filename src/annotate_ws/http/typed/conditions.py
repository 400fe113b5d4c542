"""Entity tags: `If-Match` and `If-None-Match`."""

import hashlib
import re

from starlette.responses import Response

# A proxy that compresses a reply marks its tag as weak, or adds the coding to it.
_PROXY_MARKS = re.compile(r'^W/|"|(?:-{1,2}|;)(?:gzip|br|zstd|deflate)(?="?$)')
_VERSION = re.compile(r"([0-9]{1,18})(?:-own)?")

# A reply is for one caller, and is never used again without asking.
_VARY = [(b"vary", b"Authorization, Annotate-User")]
_REVALIDATE = [(b"cache-control", b"private, no-cache")]


def _tags(header: str) -> set[str]:
    return {_PROXY_MARKS.sub("", tag.strip()) for tag in header.split(",")}


def expected_versions(if_match: list[str]) -> frozenset[int] | None:
    """None allows any version. A tag that we never gave out matches none."""
    if not if_match or "*" in (tags := _tags(",".join(if_match))):
        return None
    return frozenset(int(found[1]) for tag in tags if (found := _VERSION.fullmatch(tag)))


def tag_of(body: bytes | memoryview) -> str:
    return f'"{hashlib.blake2b(body, digest_size=12).hexdigest()}"'


def unless_known(response: Response, if_none_match: str | None) -> Response:
    """Tag the reply to a read, and leave out its body if the caller has that already."""
    etag = response.headers.get("etag")
    if etag is None:
        if not hasattr(response, "body"):  # An open-ended stream.
            return response
        response.headers["etag"] = etag = tag_of(response.body)
    if if_none_match and _tags(if_none_match) & {"*", etag.strip('"')}:
        response = Response(status_code=304, headers={"ETag": etag})
    response.raw_headers += _VARY if "cache-control" in response.headers else _VARY + _REVALIDATE
    return response
