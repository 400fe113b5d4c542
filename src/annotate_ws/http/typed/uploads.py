"""Multipart routes, which stream their file instead of letting the framework buffer it."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any, TypeVar, get_origin

from starlette.requests import Request

from annotate_ws.http.transport.fields import Form
from annotate_ws.http.transport.forms import MULTIPART, receiving
from annotate_ws.kit.errors import UnsupportedMedia
from annotate_ws.kit.schemas import Input, invalid_field, validated
from annotate_ws.storage.files.upload import Upload

Fields = TypeVar("Fields", bound=Input)

_FILE_FIELD = "file"


def upload_body(title: str, fields: type[Input]) -> dict[str, Any]:
    """The OpenAPI description of a form with these fields and a file."""
    properties = fields.model_json_schema()["properties"]
    properties["name"]["description"] = "By default, the name of the file."
    schema = {
        "title": title,
        "type": "object",
        "properties": {_FILE_FIELD: {"type": "string", "format": "binary"}, **properties},
        "required": [_FILE_FIELD],
        "additionalProperties": False,
        "examples": [{_FILE_FIELD: "%PDF-1.7", "name": "report.pdf"}],
    }
    return {"requestBody": {"required": True, "content": {MULTIPART: {"schema": schema}}}}


@asynccontextmanager
async def uploaded(request: Request, schema: type[Fields]) -> AsyncIterator[tuple[Fields, Upload]]:
    if not request.headers.get("content-type", "").lower().startswith(MULTIPART):
        raise UnsupportedMedia(f"send the body as {MULTIPART}")
    form = Form()
    async with receiving(request, form, _FILE_FIELD):
        if form.upload is None:
            raise invalid_field(_FILE_FIELD, "is required")
        values: dict[str, Any] = {"name": form.upload.filename}
        for name in form.names():
            field = schema.model_fields.get(name)
            is_list = field and get_origin(field.annotation) is list
            values[name] = field and (form.texts(name) if is_list else form.text(name))
        yield validated(schema, values), form.upload
