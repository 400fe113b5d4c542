"""An example on every request and reply, put together from the examples of the models."""

import json
from collections.abc import Iterable
from typing import Any

from fastapi.routing import APIRoute
from pydantic.json_schema import models_json_schema
from starlette.routing import BaseRoute

Json = dict[str, Any]


def restore_nulls(schemas: Json, routes: Iterable[BaseRoute]) -> None:
    """Copy the examples from the models again, since FastAPI strips the nulls from them."""
    models: dict[Any, None] = {}
    for route in routes:
        if isinstance(route, APIRoute) and route.include_in_schema:
            body = route.body_field.field_info.annotation if route.body_field else None
            models |= dict.fromkeys(filter(None, [body, route.response_model]))
    _, originals = models_json_schema([(model, "validation") for model in models])
    for name, original in originals["$defs"].items():
        if "examples" in original:
            schemas[name]["examples"] = original["examples"]


def add_examples(operation: Json, schemas: Json) -> None:
    replies = (reply for status, reply in operation["responses"].items() if status < "300")
    for message in (operation.get("requestBody", {}), *replies):
        for media_type, media in message.get("content", {}).items():
            media["example"] = _example(media_type, media["schema"], schemas)


def _example(media_type: str, schema: Json, schemas: Json) -> Any:
    if media_type == "application/octet-stream":
        return schemas["DocumentUpload"]["examples"][0]["file"]
    if media_type == "multipart/byteranges":
        return "--b\r\nContent-Range: bytes 0-3/8\r\n\r\n%PDF\r\n--b--\r\n"
    if media_type == "text/event-stream":
        event = schemas["Event"]["examples"][0]
        return f"id: {event['cursor']}\ndata: {json.dumps(event)}\n\n"
    return _composed(schema, schemas)


def _composed(schema: Json, schemas: Json) -> Any:
    """Return a schema's example. If it has none, as for a page, build one from its parts."""
    match schema:
        case {"examples": [first, *_]}:
            return first
        case {"$ref": reference}:
            return _composed(schemas[reference.rpartition("/")[2]], schemas)
        case {"items": item}:
            return [_composed(item, schemas)]
        case {"properties": properties}:
            return {name: _composed(part, schemas) for name, part in properties.items()}
        case {"anyOf": [_, {"type": "null"}]}:
            return None
    raise ValueError(f"this schema needs an example: {schema}")
