"""Changes to the schemas that allow the same values, but give generated clients better types."""

import re
from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]

SCHEMAS = "#/components/schemas/"

# Left inline, each use of an enum would become a class of its own, under a made-up name.
_ENUMS = {
    "Api": ["Event.api"],
    "EventType": ["Event.type"],
    "FieldType": ["CustomField.type", "CustomFieldInput.type"],
    "Via": ["Grant.via"],
    "Visibility": [
        *("Note.visibility", "NoteCreate.visibility", "NoteUpdate.visibility"),
        *("Document.default_note_visibility", "DocumentUpdate.default_note_visibility"),
    ],
    "Whose": ["Decision.whose", "OpenDecision.whose"],
}
_ANY_OBJECT = {"type": "object", "additionalProperties": True}
# Fields to mark as int64. Go and Java clients otherwise use 32 bits, which overflow at 2 GiB.
_WIDE_INTEGER = re.compile(r"size|revision|\w+_bytes")


def reference(name: str) -> Json:
    return {"$ref": SCHEMAS + name}


def refine_schemas(schemas: Json) -> None:
    for name, field in list(_fields(schemas)):
        # A title only repeats the field's name, and would head each comment in a client.
        field.pop("title", None)
        if _ANY_OBJECT.items() <= field.items():
            _extract(field, "JsonObject", schemas, *_ANY_OBJECT)
        if _WIDE_INTEGER.fullmatch(name):
            _widen(field)
    for name, uses in _ENUMS.items():
        for model, _, field_name in (use.partition(".") for use in uses):
            field = schemas[model]["properties"][field_name]
            _extract(field.get("anyOf", [field])[0], name, schemas, "type", "enum")


def refine_operation(operation: Json, schemas: Json) -> None:
    for parameter in operation["parameters"]:
        parameter["schema"].pop("title", None)
    for media in operation.get("requestBody", {}).get("content", {}).values():
        # An inline body would give clients a type with no name.
        if title := media["schema"].get("title"):
            schemas[title], media["schema"] = media["schema"], reference(title)
    if stream := operation["responses"].get("200", {}).get("content", {}).get("text/event-stream"):
        # Some clients yield each event's parsed data; others return the whole text.
        stream["schema"] = {"anyOf": [reference("Event"), stream["schema"]]}


def _fields(schemas: Json) -> Iterator[tuple[str, Json]]:
    for schema in schemas.values():
        yield from schema.get("properties", {}).items()


def _widen(field: Json) -> None:
    for choice in field.get("anyOf", [field]):
        if choice.get("type") == "integer":
            choice["format"] = "int64"


def _extract(field: Json, name: str, schemas: Json, *keywords: str) -> None:
    """Move `keywords` from a field into the shared schema `name`, and refer to that instead."""
    shared = {"title": name} | {keyword: field.pop(keyword) for keyword in keywords}
    if schemas.setdefault(name, shared) != shared:
        raise ValueError(f"two different schemas are named {name}")
    field |= reference(name)
