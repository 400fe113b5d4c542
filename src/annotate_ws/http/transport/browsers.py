"""Distinguishing a person's browser from a program, at URLs that both may request."""

from starlette.requests import Request

# The start of the `Accept` header that Java's HttpURLConnection sends by default.
_JAVA_DEFAULT = "text/html, image/gif, image/jpeg"


def is_browser(request: Request) -> bool:
    """Guess whether a browser sent the request. `Accept` is not enough: programs list HTML too."""
    accept = request.headers.get("accept", "").lower()
    if "text/html" not in accept or accept.startswith(_JAVA_DEFAULT):
        return False
    # A POST may carry its signature in the body, so an unsigned query proves nothing there.
    return _navigates(request) or (request.method in ("GET", "HEAD") and not _is_signed(request))


def is_signed_call(request: Request) -> bool:
    """Return whether a program sent the request with a legacy signature in its query."""
    return _is_signed(request) and not is_browser(request)


def _is_signed(request: Request) -> bool:
    return "api-auth" in request.query_params


def _navigates(request: Request) -> bool:
    """Detect a page navigation. Browsers send `Sec-Fetch-Mode` only to HTTPS and loopback URLs."""
    headers = request.headers
    return headers.get("sec-fetch-mode") == "navigate" or "upgrade-insecure-requests" in headers
