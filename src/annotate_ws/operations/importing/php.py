"""Lenient parsers for replies that PHP has written. Each raises ValueError on bad input."""

import json
import re
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from annotate_ws.kit.text import clean_email
from annotate_ws.legacy import values
from annotate_ws.operations.importing.schemas import Json

# Finds the start of the reply, after any PHP warnings. Only the first match is tried, or a nested
# part of a truncated reply could be taken for a whole one.
_START = re.compile(r'(?:^|>)[ \t\ufeff]*(ERR\b|OK\b|[\[{]\s*["\[\]{}])', re.MULTILINE)
_UNIX_TIME = re.compile(r"[0-9]{9,10}")
# An imported id above this would leave too few for new rows.
_HIGHEST_ID = 2_000_000_000


def payload(body: bytes) -> str:
    try:
        text = body.decode()
    except UnicodeDecodeError:
        text = body.decode("cp1252")
    if (start := _START.search(text)) is None:
        raise ValueError("it is not JSON, OK or ERR")
    return text[start.start(1) :]


def decoded(text: str) -> Any:
    try:
        return json.loads(text, strict=False, parse_float=_unrounded)
    except (ValueError, RecursionError, ArithmeticError):
        raise ValueError("it is cut short, or not valid JSON") from None


def _unrounded(literal: str) -> float | str:
    """Parse a JSON number, or keep it as text if a float would round it."""
    number = float(literal)
    return number if Decimal(repr(number)) == Decimal(literal) else literal


def array(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return list(value.values())
    return values.array(value) if value else []


def mapping(value: Any) -> Json:
    return values.mapping(value) if value else {}


def objects(value: Any) -> list[Json]:
    return [values.mapping(each) for each in array(value)]


def joined(value: Any) -> str:
    """Return tags or addresses as one comma-separated text, whether they came as that or a list."""
    if isinstance(value, list | dict):
        return ",".join(map(values.text, array(value)))
    return values.text(value or "") if value is False else values.text(value)


def email(value: Any) -> str:
    return clean_email(values.text(value))


def importable_id(value: Any) -> int:
    if (number := values.number(value)) > _HIGHEST_ID:
        raise ValueError(f"an id above {_HIGHEST_ID} would leave no room for new ones")
    return number


def timestamp(value: Any) -> datetime:
    """Parse a Unix time or an ISO 8601 one, into UTC. A time with no offset is taken as UTC."""
    if _UNIX_TIME.fullmatch(text := values.word(value)):
        return datetime.fromtimestamp(int(text), UTC)
    time = datetime.fromisoformat(text)
    if not 1000 < time.year < 9999:
        raise ValueError("must be a time")
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
