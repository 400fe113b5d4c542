"""Sending a stored file, or ranges of it, so that no browser will run it."""

import re
import secrets
from collections.abc import AsyncIterator, Awaitable, Callable
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from annotate_ws.http.transport.conditions import is_not_modified
from annotate_ws.http.transport.ranges import requested_spans

# One type for all: generated clients expect bytes, and browsers render nothing.
BYTES = "application/octet-stream"
BYTE_RANGES = "multipart/byteranges"

# Opens a range of a stored file for reading, or the whole file for None.
Open = Callable[[range | None], Awaitable[AsyncIterator[memoryview]]]


async def attachment(request: Request, read: Open, *, name: str, size: int, etag: str) -> Response:
    if is_not_modified(request.headers, etag):
        return Response(status_code=304, headers={"ETag": etag})
    headers = _headers(name, size, etag)
    if request.method == "HEAD":
        return Response(headers=headers)
    match requested_spans(request, size, etag):
        case []:
            return StreamingResponse(await read(None), 200, headers)
        case [span]:
            headers |= {
                "Content-Length": str(len(span)),
                "Content-Range": _content_range(span, size),
            }
            return StreamingResponse(await read(span), 206, headers)
        case spans:
            return await _multipart_response(read, spans, size, headers)


def streamed_attachment(chunks: AsyncIterator[bytes], *, name: str) -> Response:
    """Send a download that is generated on the fly, and so has no length, ETag or ranges."""
    return StreamingResponse(chunks, 200, _attachment_headers(name))


def _headers(name: str, size: int, etag: str) -> dict[str, str]:
    known = {"Content-Length": str(size), "Accept-Ranges": "bytes", "ETag": etag}
    return _attachment_headers(name) | known


def _attachment_headers(name: str) -> dict[str, str]:
    plain_name = re.sub(r"[^\w .()-]", "_", name, flags=re.ASCII)
    exact_name = quote(name, safe="")
    disposition = f"attachment; filename=\"{plain_name}\"; filename*=UTF-8''{exact_name}"
    return {
        "Content-Type": BYTES,
        "Content-Disposition": disposition,
        "Content-Security-Policy": "sandbox; default-src 'none'",
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "private, no-cache",
    }


def _content_range(span: range, size: int) -> str:
    return f"bytes {span.start}-{span.stop - 1}/{size}"


async def _multipart_response(
    read: Open, spans: list[range], size: int, headers: dict[str, str]
) -> Response:
    boundary = secrets.token_hex(16)
    part_start = f"\r\n--{boundary}\r\nContent-Type: {BYTES}\r\nContent-Range: "
    heads = [f"{part_start}{_content_range(span, size)}\r\n\r\n".encode() for span in spans]
    end = f"\r\n--{boundary}--\r\n".encode()
    # Open the first range before responding, so that a storage outage still gets an error status.
    first = await read(spans[0])

    async def parts() -> AsyncIterator[bytes | memoryview]:
        for head, span in zip(heads, spans, strict=True):
            yield head
            async for chunk in first if span is spans[0] else await read(span):
                yield chunk
        yield end

    headers |= {
        "Content-Type": f"{BYTE_RANGES}; boundary={boundary}",
        "Content-Length": str(sum(map(len, heads)) + sum(map(len, spans)) + len(end)),
    }
    return StreamingResponse(parts(), 206, headers)
