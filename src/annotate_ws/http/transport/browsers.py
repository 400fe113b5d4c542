"""Telling a person's browser from a program, at an address that both may ask for."""

from starlette.requests import Request

# What HttpURLConnection accepts unless it is told otherwise.
_JAVA_DEFAULT = "text/html, image/gif, image/jpeg"


def is_browser(request: Request) -> bool:
    """`Accept` alone does not settle it, since programs send `text/html` too."""
    accept = request.headers.get("accept", "").lower()
    if "text/html" not in accept or accept.startswith(_JAVA_DEFAULT):
        return False
    # A body may hold a signature.
    return _navigates(request) or (request.method in ("GET", "HEAD") and not _is_signed(request))


def is_signed_call(request: Request) -> bool:
    return _is_signed(request) and not is_browser(request)


def _is_signed(request: Request) -> bool:
    return "api-auth" in request.query_params


def _navigates(request: Request) -> bool:
    """Browsers send the first header only to HTTPS and loopback."""
    headers = request.headers
    return headers.get("sec-fetch-mode") == "navigate" or "upgrade-insecure-requests" in headers
