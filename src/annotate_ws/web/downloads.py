"""Sending a stored file, or a zip of many, to the browser."""

from collections.abc import AsyncIterator

from starlette.responses import Response

from annotate_ws.http.transport.download import Open, attachment, streamed_attachment
from annotate_ws.http.transport.ranges import Unsatisfiable
from annotate_ws.web.visit import Visit


async def send(visit: Visit, read: Open, name: str, size: int, etag: str) -> Response:
    try:
        response = await attachment(visit.request, read, name=name, size=size, etag=etag)
    except Unsatisfiable as refusal:
        response = visit.render("refused.html", refusal.status, refusal=refusal)
        response.headers.update(refusal.headers)
    return _no_store(response)


def stream(chunks: AsyncIterator[bytes], name: str) -> Response:
    return _no_store(streamed_attachment(chunks, name=name))


def _no_store(response: Response) -> Response:
    # A shared browser must not keep the file for whoever signs in next.
    response.headers["Cache-Control"] = "no-store"
    return response
