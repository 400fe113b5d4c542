"""Sending a stored file so that no browser will run it."""

import re
from collections.abc import AsyncIterator
from urllib.parse import quote

from starlette.responses import StreamingResponse


def attachment(
    content: AsyncIterator[memoryview], *, name: str, size: int, etag: str
) -> StreamingResponse:
    plain_name = re.sub(r"[^\w .()-]", "_", name, flags=re.ASCII)
    exact_name = quote(name, safe="")
    disposition = f"attachment; filename=\"{plain_name}\"; filename*=UTF-8''{exact_name}"
    headers = {
        # One type for all: generated clients expect bytes, and browsers render nothing.
        "Content-Type": "application/octet-stream",
        "Content-Length": str(size),
        "Content-Disposition": disposition,
        "Content-Security-Policy": "sandbox; default-src 'none'",
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "private, no-cache",
        "ETag": etag,
    }
    return StreamingResponse(content, headers=headers)
