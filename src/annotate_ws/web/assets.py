"""Static files. Each URL holds a hash of the content, so browsers may cache it indefinitely."""

import hashlib
from importlib.resources import files

from starlette.requests import Request
from starlette.responses import Response

PATH = "/web/static/{name}"

_TYPES = {"page.css": "text/css", "icon.svg": "image/svg+xml"}
_CONTENT = {name: (files("annotate_ws.web") / "static" / name).read_bytes() for name in _TYPES}
_HEADERS = {
    "Cache-Control": "public, max-age=31536000, immutable",
    "Content-Security-Policy": "default-src 'none'",
    "X-Content-Type-Options": "nosniff",
}

VERSIONS = {name: hashlib.sha256(content).hexdigest()[:12] for name, content in _CONTENT.items()}


async def serve(request: Request) -> Response:
    if (name := request.path_params["name"]) not in _CONTENT:
        return Response(status_code=404)
    return Response(_CONTENT[name], headers=_HEADERS, media_type=_TYPES[name])
