"""Sending a stored file so that no browser will run it."""

import re
from collections.abc import AsyncIterator
from urllib.parse import quote

from starlette.responses import StreamingResponse

from annotate_ws.documents.schemas import Document


def attachment(document: Document, content: AsyncIterator[memoryview]) -> StreamingResponse:
    plain_name = re.sub(r"[^\w .()-]", "_", document.name, flags=re.ASCII)
    exact_name = quote(document.name, safe="")
    disposition = f"attachment; filename=\"{plain_name}\"; filename*=UTF-8''{exact_name}"
    headers = {
        # One type for all: generated clients expect bytes, and browsers render nothing.
        "Content-Type": "application/octet-stream",
        "Content-Length": str(document.size),
        "Content-Disposition": disposition,
        "Content-Security-Policy": "sandbox; default-src 'none'",
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "private, no-cache",
        "ETag": document.etag(),
    }
    return StreamingResponse(content, headers=headers)
