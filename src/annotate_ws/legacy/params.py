"""Converting a legacy call's parameters into the request models of the typed API."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

from pydantic import BaseModel
from starlette.requests import Request

from annotate_ws.core.access.scope import ItemReference
from annotate_ws.http.transport.fields import Form
from annotate_ws.http.transport.json import parse_json
from annotate_ws.http.transport.redirects import safe_target
from annotate_ws.kit.errors import Invalid
from annotate_ws.kit.schemas import validated
from annotate_ws.legacy import values

Value = TypeVar("Value")
Schema = TypeVar("Schema", bound=BaseModel)

# Maps each field of a request model to its legacy name and the function that parses its value.
FieldMap = Mapping[str, tuple[str, Callable[[Any], Any]]]


def read(name: str, reader: Callable[[Any], Value], value: Any) -> Value:
    """Parse a value with `reader`, and report a ValueError as an error in the parameter `name`."""
    try:
        return reader(value)
    except ValueError as error:
        raise Invalid(f"{name}: {error}") from None


def translate(fields: FieldMap, source: Mapping[str, Any]) -> dict[str, Any]:
    """Parse the legacy values in `source`, and return them keyed by the model's field names."""
    return {
        field: read(name, reader, source[name])
        for field, (name, reader) in fields.items()
        if name in source
    }


def build(schema: type[Schema], fields: FieldMap, source: Mapping[str, Any], **more: Any) -> Schema:
    """Validate as the typed route would, but name any fault by its legacy parameter."""
    names = {field: name for field, (name, _) in fields.items()}
    return validated(schema, more | translate(fields, source), names)


def unknown_keys(fields: FieldMap, source: Mapping[str, Any], *ignored: str) -> dict[str, Any]:
    known = {name for name, _ in fields.values()}.union(ignored)
    return {key: value for key, value in source.items() if key not in known}


class Params(Form):
    def __init__(self, request: Request) -> None:
        super().__init__()
        self.request = request

    def required(self, name: str, reader: Callable[[Any], Value]) -> Value:
        if (value := self.text(name)) is None:
            raise Invalid(f"{name}: is required")
        return read(name, reader, value)

    def optional(self, name: str, reader: Callable[[Any], Value]) -> Value | None:
        """None for a parameter that is absent or blank."""
        value = self.text(name)
        return read(name, reader, value) if value and value.strip() else None

    def is_on(self, name: str) -> bool:
        return bool(self.optional(name, values.switch))

    def location(self, name: str) -> str | None:
        """Return a parameter as a safe redirect target, or None if it is absent or blank."""
        return self.optional(name, partial(safe_target, self.request))

    def choice(self, name: str, options: Mapping[str, Value], default: str = "") -> Value:
        if (chosen := self.optional(name, values.keyword) or default) not in options:
            raise Invalid(f"{name}: must be one of {', '.join(options)}")
        return options[chosen]

    def build(self, schema: type[Schema], fields: FieldMap, **more: Any) -> Schema:
        """Build a request model. A blank parameter is ignored, unless it clears a text or list."""
        source = {
            name: value
            for name, reader in fields.values()
            if (value := self.text(name)) is not None
            and (value.strip() or reader in (values.text, values.tags, values.addresses))
        }
        return build(schema, fields, source, **more)

    def json(self) -> dict[str, Any]:
        return read("json", values.mapping, parse_json(self.required("json", values.text), "json"))

    @property
    def workspace_id(self) -> int | None:
        """The `ws` parameter. None usually means the acting user's private workspace."""
        return self.optional("ws", values.number)

    @property
    def folder(self) -> ItemReference:
        return ItemReference("folder", self.required("f", values.content_id), self.workspace_id)

    @property
    def parent_id(self) -> str | None:
        return self.optional("p", values.parent_id)

    @property
    def document(self) -> ItemReference:
        date, code = self.required("d", values.word), self.required("c", values.word)
        document_id = read("d and c", values.content_id, f"{date}/{code}")
        return ItemReference("document", document_id, self.workspace_id)
