"""A faster way to turn a valid request into its endpoint's arguments.

FastAPI works out on every request where each argument comes from. This does that once for each
route, and validates with FastAPI's own fields. An invalid request, or a route with other kinds of
parameter, is left to FastAPI, which also writes the error messages.
"""

from typing import Any

from fastapi.dependencies.models import Dependant
from starlette.requests import Request

from annotate_ws.core.context import Context
from annotate_ws.http.typed.dependencies import authenticate


class Binding:
    def __init__(self, dependant: Dependant) -> None:
        self._dependant = dependant
        # Whether the endpoint takes only `ctx`, path parameters, a query model and a body.
        self.applies = (
            [(each.name, each.call) for each in dependant.dependencies] == [("ctx", authenticate)]
            and all(
                hasattr(f.field_info.annotation, "model_fields") for f in dependant.query_params
            )
            and len(dependant.body_params) <= 1
            and not (dependant.header_params or dependant.cookie_params)
            and not (dependant.response_param_name or dependant.background_tasks_param_name)
        )

    def arguments(self, ctx: Context, request: Request, body: Any) -> dict[str, Any] | None:
        """Returns None to leave the request to FastAPI.

        `body` is parsed already, and no query parameter has two different values.
        """
        dependant = self._dependant
        if not self.applies or (dependant.body_params and body is None):
            return None
        given: list[tuple[Any, Any]] = [
            *((field, request.path_params[field.name]) for field in dependant.path_params),
            *((field, dict(request.query_params)) for field in dependant.query_params),
            *((field, body) for field in dependant.body_params),
        ]
        arguments: dict[str, Any] = {"ctx": ctx}
        for field, value in given:
            arguments[field.name], errors = field.validate(value)
            if errors:
                return None
        if dependant.request_param_name:
            arguments[dependant.request_param_name] = request
        return arguments
