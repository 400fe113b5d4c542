"""JSON in and out."""

import io
import json
import math
from collections.abc import AsyncIterable, Callable, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any, TypeVar

import orjson

from annotate_ws.kit.errors import Malformed
from annotate_ws.kit.limits import current_limits
from annotate_ws.kit.schemas import invalid_input
from annotate_ws.kit.slices import drain
from annotate_ws.kit.text import unstorable

Item = TypeVar("Item")

JSON = "application/json"

# A placeholder for a number that would be rounded. `_check` finds it and reports its field.
_INEXACT = object()


def parse_json(source: str | bytes, what: str) -> Any:
    """Parse JSON, and refuse what PostgreSQL or another parser could not hold."""
    depth_limit = current_limits.get().max_json_depth
    try:
        # Given bytes, the parser finds the encoding, and a byte-order mark, for itself.
        without_bom = source.removeprefix("\ufeff") if isinstance(source, str) else source
        value = json.loads(without_bom, parse_float=_exact)
        _check(value, what, depth_limit)
    except json.JSONDecodeError as error:
        cause = f"is not valid JSON: {error.msg} (line {error.lineno}, column {error.colno})"
    except UnicodeDecodeError:
        cause = "is not valid UTF-8"
    except RecursionError:
        cause = f"must have at most {depth_limit} levels of nesting"
    except ValueError:
        cause = "has a number that is too long"
    else:
        return value
    raise Malformed(f"{what} {cause}", "invalid_json")


def _exact(literal: str) -> object:
    """Parse a float, or return `_INEXACT` if it would not be serialised as the same number."""
    number = float(literal)
    try:
        round_trips = math.isinf(number) or Decimal(repr(number)) == Decimal(literal)
    except InvalidOperation:
        round_trips = False
    return number if round_trips else _INEXACT


def _check(value: Any, field: str, depth_left: int) -> None:
    if isinstance(value, list | dict) and depth_left == 0:
        raise RecursionError
    if isinstance(value, list):
        for item in value:
            _check(item, field, depth_left - 1)
    elif isinstance(value, dict):
        for key, item in value.items():
            _check(key, field, depth_left)
            _check(item, key, depth_left - 1)
    elif fault := _fault(value):
        raise invalid_input([{"loc": [field], "msg": fault}])


def _fault(value: Any) -> str | None:
    if isinstance(value, str):
        return unstorable(value)
    if value is _INEXACT:
        return "has a number that would be rounded: send at most 15 digits, or a string"
    if isinstance(value, float) and not math.isfinite(value):
        return "must not be NaN or Infinity"
    # The unsigned range is allowed too, since PostgreSQL returns 1e19 as a whole number.
    if isinstance(value, int) and not -(2**63) <= value < 2**64:
        return "must not be a whole number beyond 64 bits"
    return None


def dump(value: Any) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_UTC_Z)


async def dump_between(
    head: bytes, items: list[Item], shape: Callable[[Sequence[Item]], Any], tail: bytes
) -> bytes:
    """Serialise a long list between `head` and `tail`, a slice at a time. This empties `items`.

    `shape` converts each slice to a list or a dict, whose members are joined as in `dump_slices`.
    """
    return await dump_slices(head, (shape(some) async for some in drain(items)), tail)


async def dump_slices(head: bytes, slices: AsyncIterable[Any], tail: bytes) -> bytes:
    """Serialise the members of several lists, or of several dicts, between `head` and `tail`.

    `head` and `tail` must supply the enclosing brackets.
    """
    body, separator = io.BytesIO(), b""
    body.write(head)
    async for some in slices:
        if some:
            body.write(separator + dump(some)[1:-1])
            separator = b","
    body.write(tail)
    return body.getvalue()
