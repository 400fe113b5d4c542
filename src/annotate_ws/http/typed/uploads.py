"""Multipart routes, which stream their file instead of letting the framework buffer it."""

import re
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
# PHP's clients send a list as `tags[0]`, `tags[1]`, or as `tags[]` each time.
_INDEX = re.compile(r"\[[0-9]*\]\Z")
# This is OpenAPI's default, but unless it is stated Go's client joins a list with commas.
_ONE_PART_EACH = {"style": "form", "explode": True}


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
    media: dict[str, Any] = {"schema": schema}
    if lists := _list_fields(fields):
        media["encoding"] = dict.fromkeys(lists, _ONE_PART_EACH)
    return {"requestBody": {"required": True, "content": {MULTIPART: media}}}


@asynccontextmanager
async def uploaded(request: Request, schema: type[Fields]) -> AsyncIterator[tuple[Fields, Upload]]:
    """Yield a multipart request's validated fields and its file, which lasts for the block."""
    if not request.headers.get("content-type", "").lower().startswith(MULTIPART):
        raise UnsupportedMedia(f"send the body as {MULTIPART}")
    form = Form()
    async with receiving(request, form, _FILE_FIELD):
        if form.upload is None:
            raise invalid_field(_FILE_FIELD, "is required")
        values = {"name": form.upload.filename} | _values(form, schema)
        yield validated(schema, values), form.upload


def _values(form: Form, schema: type[Input]) -> dict[str, Any]:
    lists = _list_fields(schema)
    values: dict[str, Any] = {}
    for name in form.names():
        if (unindexed := _INDEX.sub("", name)) in lists:
            values.setdefault(unindexed, []).extend(form.texts(name))
        else:
            # An unknown field is not decoded: it is refused by its name.
            values[name] = form.text(name) if name in schema.model_fields else None
    return values


def _list_fields(schema: type[Input]) -> list[str]:
    fields = schema.model_fields
    return [name for name, field in fields.items() if get_origin(field.annotation) is list]
