"""The sign-in cookie."""

from starlette.requests import Request
from starlette.responses import Response

from annotate_ws.signin.schemas import Session

SESSION_COOKIE = "annotate_session"


def set_session(request: Request, response: Response, session: Session) -> None:
    base_url = request.app.state.runtime.settings.base_url
    response.set_cookie(
        SESSION_COOKIE,
        session.secret,
        max_age=session.max_age,
        httponly=True,
        # Not strict: the visitor arrives by a link on the integrating site.
        samesite="lax",
        secure=request.scope["scheme"] == "https" or base_url.startswith("https:"),
    )
