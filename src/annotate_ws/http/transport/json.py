"""JSON in and out."""

import io
import json
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import orjson

from annotate_ws.kit.errors import Malformed
from annotate_ws.kit.limits import current_limits
from annotate_ws.kit.schemas import invalid_input
from annotate_ws.kit.slices import emptying
from annotate_ws.kit.text import unstorable

Item = TypeVar("Item")

JSON = "application/json"


def parse_json(source: str | bytes, what: str) -> Any:
    """Parse JSON, and refuse what PostgreSQL or another parser could not hold."""
    depth_limit = current_limits.get().max_json_depth
    try:
        # Given bytes, the parser finds the encoding, and a byte-order mark, for itself.
        value = json.loads(source.removeprefix("\ufeff") if isinstance(source, str) else source)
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
    if isinstance(value, float) and not math.isfinite(value):
        return "must not be NaN or Infinity"
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        return "must not be a whole number beyond 64 bits"
    return None


def dump(value: Any) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_UTC_Z)


async def dump_between(
    head: bytes, items: list[Item], shape: Callable[[Sequence[Item]], Any], tail: bytes
) -> bytes:
    """A long array or object, whose members `shape` makes by the slice. This empties `items`."""
    body, separator = io.BytesIO(), b""
    body.write(head)
    async for some in emptying(items):
        body.write(separator + dump(shape(some))[1:-1])
        separator = b","
    body.write(tail)
    return body.getvalue()
