"""The sign-in cookie."""

from starlette.requests import Request
from starlette.responses import Response

from annotate_ws.http.transport.prefix import public_path

SESSION_COOKIE = "annotate_session"


def read_session(request: Request) -> str | None:
    """Return the value of the first session cookie.

    Browsers send the cookie with the longest path first. A later one may belong to another instance
    of the service, mounted at a parent path.
    """
    for cookie in ";".join(request.headers.getlist("cookie")).split(";"):
        name, _, value = cookie.partition("=")
        if name.strip() == SESSION_COOKIE:
            return value.strip().strip('"')
    return None


def is_secure(request: Request) -> bool:
    base_url: str = request.app.state.runtime.settings.base_url
    return request.scope["scheme"] == "https" or base_url.startswith("https:")


def set_session(request: Request, response: Response, secret: str, max_age: int | None) -> None:
    response.set_cookie(
        SESSION_COOKIE,
        secret,
        max_age=max_age,
        path=public_path("/"),
        httponly=True,
        # Not strict: the visitor arrives by a link on the integrating site.
        samesite="lax",
        secure=is_secure(request),
    )


def clear_session(response: Response) -> None:
    response.delete_cookie(SESSION_COOKIE, path=public_path("/"), httponly=True)
