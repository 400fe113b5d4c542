"""The sign-in cookie."""

from starlette.requests import Request
from starlette.responses import Response

SESSION_COOKIE = "annotate_session"


def set_session(request: Request, response: Response, secret: str, max_age: int | None) -> None:
    base_url = request.app.state.runtime.settings.base_url
    response.set_cookie(
        SESSION_COOKIE,
        secret,
        max_age=max_age,
        httponly=True,
        # Not strict: the visitor arrives by a link on the integrating site.
        samesite="lax",
        secure=request.scope["scheme"] == "https" or base_url.startswith("https:"),
    )
