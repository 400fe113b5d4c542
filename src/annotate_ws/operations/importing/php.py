"""Replies as PHP may write them. Each reader raises ValueError."""

import json
import re
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from annotate_ws.kit.text import clean_email
from annotate_ws.legacy import values
from annotate_ws.operations.importing.schemas import Json

# Warnings may come first. Only the first opening counts, or part of a cut reply could pass for one.
_START = re.compile(r'(?:^|>)[ \t\ufeff]*(ERR\b|OK\b|[\[{]\s*["\[\]{}])', re.MULTILINE)
_UNIX_TIME = re.compile(r"[0-9]{9,10}")
# Above this, too few ids would be left for new things.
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
    """Tags or addresses, whether they come as a list or as one text."""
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
    """In UTC, unless it says otherwise."""
    if _UNIX_TIME.fullmatch(text := values.word(value)):
        return datetime.fromtimestamp(int(text), UTC)
    time = datetime.fromisoformat(text)
    if not 1000 < time.year < 9999:
        raise ValueError("must be a time")
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
