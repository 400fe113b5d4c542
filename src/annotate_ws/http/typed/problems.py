"""Every error of the typed API, as RFC 9457 problem details."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Match

from annotate_ws.http.transport.encodings import UnsupportedEncoding
from annotate_ws.http.transport.middleware import REFUSAL
from annotate_ws.http.transport.ranges import Unsatisfiable
from annotate_ws.kit.errors import Invalid, Refusal, RetryLater, Unauthenticated
from annotate_ws.kit.schemas import example, invalid_input

PROBLEM_JSON = "application/problem+json"


class FieldError(BaseModel):
    field: str = Field(description="The path to the field, joined by dots.")
    message: str


class Problem(BaseModel):
    """Why a call was refused (RFC 9457)."""

    model_config = example(
        type="about:blank",
        title="Not Found",
        status=404,
        code="workspace_not_found",
        detail="workspace not found",
        errors=[],
    )

    type: str
    title: str
    status: int
    code: str = Field(description="Stable: branch on this, not on `detail`.")
    detail: str
    errors: list[FieldError] = Field(description="The fields at fault, if it is about fields.")


def problem(
    status: int,
    code: str,
    detail: str,
    errors: list[FieldError] | None = None,
    headers: Mapping[str, str] | None = None,
) -> Response:
    body = Problem(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        code=code,
        detail=detail,
        errors=errors or [],
    )
    return Response(body.model_dump_json(), status, headers, PROBLEM_JSON)


def _from_refusal(request: Request, refusal: Refusal) -> Response:
    request.scope[REFUSAL] = refusal
    headers = {}
    if isinstance(refusal, RetryLater):
        headers["Retry-After"] = str(refusal.retry_after)
    if isinstance(refusal, Unauthenticated):
        headers["WWW-Authenticate"] = "Bearer"
    if isinstance(refusal, UnsupportedEncoding):
        headers["Accept-Encoding"] = "identity"
    if isinstance(refusal, Unsatisfiable):
        headers |= refusal.headers
    faults = refusal.faults if isinstance(refusal, Invalid) else ()
    errors = [FieldError(field=field, message=message) for field, message in faults]
    return problem(refusal.status, refusal.code, refusal.message, errors, headers)


def install(app: FastAPI) -> None:
    @app.exception_handler(Refusal)
    async def refused(request: Request, refusal: Refusal) -> Response:
        return _from_refusal(request, refusal)

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        # The first element of `loc` only says whether the field is in the path, query or body.
        errors = ({**fault, "loc": fault["loc"][1:] or fault["loc"]} for fault in error.errors())
        return _from_refusal(request, invalid_input(errors))

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> Response:
        status = HTTPStatus(error.status_code)
        headers = {"Allow": _allowed(app, request)} if status == 405 else None
        return problem(status, status.name.lower(), status.description, headers=headers)


def _allowed(app: FastAPI, request: Request) -> str:
    """Return the `Allow` header. FastAPI would list only the first matching route's methods."""
    routes = (route for route in app.routes if route.matches(request.scope)[0] != Match.NONE)
    return ", ".join(sorted({name for route in routes for name in getattr(route, "methods", ())}))
