"""A short way from a valid request to its endpoint's arguments.

The framework works out anew on every request where each argument comes from, which took a fifth of
a short call. This does it once, and validates with the framework's own fields. Whatever is invalid
or not plain is left to the framework, which also words the errors.
"""

from typing import Any

from fastapi.dependencies.models import Dependant
from starlette.requests import Request

from annotate_ws.core.context import Context
from annotate_ws.http.typed.dependencies import authenticate


class Binding:
    def __init__(self, dependant: Dependant) -> None:
        self._dependant = dependant
        self._is_plain = (
            [(each.name, each.call) for each in dependant.dependencies] == [("ctx", authenticate)]
            and all(
                hasattr(f.field_info.annotation, "model_fields") for f in dependant.query_params
            )
            and len(dependant.body_params) <= 1
            and not (dependant.header_params or dependant.cookie_params)
            and not (dependant.response_param_name or dependant.background_tasks_param_name)
        )

    def arguments(self, ctx: Context, request: Request, body: Any) -> dict[str, Any] | None:
        """`body` is parsed already, and no query parameter has two values."""
        dependant = self._dependant
        if not self._is_plain or (dependant.body_params and body is None):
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
