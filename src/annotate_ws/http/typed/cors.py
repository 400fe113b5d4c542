"""Letting browser applications on listed origins call the service."""

from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware

from annotate_ws.http.typed.retries import KEY_HEADER, REPLAYED_HEADER

_SENT = [
    *("Authorization", "Content-Type", "Annotate-User", "If-Match", "If-None-Match", KEY_HEADER),
    *("Last-Event-ID", "Cache-Control", "Signature", "Signature-Input", "Content-Digest"),
    *("Range", "If-Range"),
]
_EXPOSED = [
    *("ETag", REPLAYED_HEADER, "Retry-After", "X-Request-ID"),
    *("Content-Disposition", "Accept-Ranges", "Content-Range"),
]


def install(app: FastAPI, origins: list[str]) -> None:
    """Allow the listed origins. They may not send cookies, so they cannot read the web page."""
    if origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"],
            allow_headers=_SENT,
            expose_headers=_EXPOSED,
        )
