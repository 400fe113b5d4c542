"""What the request and reply models of every resource have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, TypeVar

import orjson
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from annotate_ws.kit.errors import FieldFault, Invalid
from annotate_ws.kit.limits import current_limits

Schema = TypeVar("Schema", bound=BaseModel)

_MAX_FAULTS = 10


def omitted(description: str | None = None) -> Any:
    """The default of a field that may be left out, which is not the same as sending null."""
    return Field(default_factory=lambda: None, description=description)


def example(**fields: Any) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [fields]})


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    def given(self) -> dict[str, Any]:
        """Return only the fields that the caller sent."""
        return self.model_dump(include=self.model_fields_set)


class HasETag(BaseModel, ABC):
    @abstractmethod
    def etag(self) -> str:
        """Return a quoted ETag, which changes whenever the reply does."""


class Versioned(HasETag):
    version: int = Field(description="Rises with every change. Send it in `If-Match`.")

    def etag(self) -> str:
        return f'"{self.version}"'


Extra = Annotated[
    dict[str, Any],
    Field(description="Keys of your own. An update merges them by key; null removes a key."),
]


def differences(current: BaseModel, wanted: Mapping[str, Any]) -> dict[str, Any]:
    """The new value of each field of `current` that `wanted` would change."""
    present = current.model_dump(include=set(wanted))
    values = {
        name: _merged(name, present[name], value) if isinstance(value, dict) else value
        for name, value in wanted.items()
    }
    return {name: value for name, value in values.items() if not same_json(value, present[name])}


def same_json(one: Any, other: Any) -> bool:
    """Compare JSON values. Unlike in Python, 1 does not equal true.

    1 does equal 1.0, because many clients cannot distinguish them.
    """
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(same_json(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(same_json, one, other))
    return isinstance(one, bool) == isinstance(other, bool) and bool(one == other)


def _merged(field: str, current: dict[str, Any], update: dict[str, Any]) -> dict[str, Any]:
    """Merge `update` into `current` by key. Null removes a key.

    The size limit applies to the result, so repeated merges cannot grow it without bound.
    """
    if same_json(current | update, current):
        return current  # Nothing changes, so keep any null that was stored at creation.
    result = {key: value for key, value in (current | update).items() if value is not None}
    if len(orjson.dumps(result)) > (limit := current_limits.get().max_body_bytes):
        raise invalid_field(field, f"must be at most {limit} bytes long in all")
    return result


def validated(
    schema: type[Schema], values: Mapping[str, Any], names: Mapping[str, str] | None = None
) -> Schema:
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        raise invalid_input(error.errors(), names) from None


def invalid_field(field: str, message: str, code: str | None = None) -> Invalid:
    field = _quotable(field)
    return Invalid(f"{field}: {message}", code, [FieldFault(field, message)])


def invalid_input(errors: Iterable[Any], names: Mapping[str, str] | None = None) -> Invalid:
    """Combine Pydantic's errors into one `Invalid`.

    `names` maps the model's field names to those that the caller used.
    """
    faults = []
    for error in list(errors)[:_MAX_FAULTS]:
        path = (_quotable((names or {}).get(part, part)) for part in error["loc"])
        faults.append(FieldFault(".".join(path), error["msg"].removeprefix("Value error, ")))
    return Invalid("; ".join(f"{field}: {message}" for field, message in faults), faults=faults)


def _quotable(part: str | int) -> str:
    # The name of an unknown field is user input, so it is quoted only if it is short and plain.
    name = str(part)
    return name if len(name) <= 64 and name.replace("_", "").replace("-", "").isalnum() else "?"
