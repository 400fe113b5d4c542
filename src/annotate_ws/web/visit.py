"""One request from a signed-in browser, and what it asks for."""

import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from starlette.requests import Request
from starlette.responses import Response

from annotate_ws.core.context import Context
from annotate_ws.http.transport.fields import Form
from annotate_ws.http.transport.forms import receiving
from annotate_ws.kit.errors import NotFound
from annotate_ws.kit.ids import CONTENT_ID_PATTERN, MAX_ID
from annotate_ws.kit.schemas import invalid_input
from annotate_ws.web import csrf, rendering

Schema = TypeVar("Schema", bound=BaseModel)


@dataclass(frozen=True, slots=True)
class Visit:
    request: Request
    ctx: Context
    csrf_token: str

    def param(self, name: str) -> str:
        """Return a parameter from the path or else the query, or "" if it is absent."""
        request = self.request
        return str(request.path_params.get(name) or request.query_params.get(name, "")).strip()

    @property
    def workspace_id(self) -> int:
        value = self.param("ws")
        if not re.fullmatch(r"[0-9]{1,10}", value) or int(value) > MAX_ID:
            raise NotFound("workspace")
        return int(value)

    def content_id(self, kind: str, name: str | None = None) -> str:
        """Return the id in the parameter `name`, by default `kind`. A malformed id is a 404."""
        return checked_content_id(kind, self.param(name or kind))

    def folder_id(self, name: str = "folder") -> str | None:
        """The folder that a parameter names, or None for the top level."""
        return self.content_id("folder", name) if self.param(name) else None

    @asynccontextmanager
    async def form(self, file_field: str | None = None, max_files: int = 1) -> AsyncIterator[Form]:
        """Yield the posted form if its CSRF token is valid. The token must precede a large file."""
        form = Form()

        async def admit() -> None:
            csrf.check(form, self.csrf_token)

        async with receiving(self.request, form, file_field, admit, max_files):
            await admit()
            yield form

    def render(self, template: str, status: int = 200, **values: Any) -> Response:
        user = self.ctx.caller.actor.email
        return rendering.page(template, status, user=user, csrf_token=self.csrf_token, **values)


def checked_content_id(kind: str, value: str) -> str:
    if not re.fullmatch(CONTENT_ID_PATTERN, value):
        raise NotFound(kind)
    return value


def build(schema: type[Schema], **fields: object) -> Schema:
    """Validate a browser's input as a request model. A field that is None is left out."""
    try:
        return schema.model_validate({k: v for k, v in fields.items() if v is not None})
    except ValidationError as error:
        raise invalid_input(error.errors()) from None
