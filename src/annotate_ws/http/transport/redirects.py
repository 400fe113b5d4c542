"""Redirecting to where a caller asks, if that is this service or an origin the operator lists."""

from urllib.parse import urlencode, urljoin, urlsplit

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from annotate_ws.kit.origins import origin_of

# The URL that is being redirected from contains a credential.
_HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer"}
_MAX_LENGTH = 4096


def safe_target(request: Request, target: str) -> str:
    """Return the target as an absolute URL or path. Raises ValueError if it is not allowed."""
    settings = request.app.state.runtime.settings
    target = target.strip()
    # Browsers read a backslash as a slash, and drop tabs and line ends.
    if target.isprintable() and "\\" not in target and len(target) <= _MAX_LENGTH:
        here = origin_of(f"{request.scope['scheme']}://{request.headers.get('host')}")
        if origin := origin_of(target):
            if origin in (here, origin_of(settings.public_url or ""), *settings.redirect_origins):
                return target
        elif not target.startswith("//") and not urlsplit(target).scheme:
            path = urljoin(request.scope["path"], target)
            if not path.startswith("//"):
                return path if path.startswith("/") else f"/{path}"
    raise ValueError("must be on this service, or on an origin in ANNOTATE_REDIRECT_ORIGINS")


def redirect(target: str, **query: str) -> Response:
    if query:
        address, hash_sign, fragment = target.partition("#")
        target = f"{address}{'&' if '?' in address else '?'}{urlencode(query)}{hash_sign}{fragment}"
    return RedirectResponse(target, 302, _HEADERS)
