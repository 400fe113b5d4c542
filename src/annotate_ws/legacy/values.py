"""Parsers for legacy values, lenient enough for what PHP clients send. Each raises ValueError."""

import re
from typing import Any

from annotate_ws.kit.ids import CONTENT_ID_PATTERN, MAX_ID
from annotate_ws.kit.text import restore_plus

_SWITCHES = {
    **dict.fromkeys(("1", "true", "on", "yes"), True),
    **dict.fromkeys(("0", "false", "off", "no", ""), False),
}
_DIGITS = re.compile(r"0*([0-9]{1,10})")
_CONTENT_ID = re.compile(CONTENT_ID_PATTERN)


def number(value: Any) -> int:
    digits = _DIGITS.fullmatch(str(value).strip()) if type(value) in (int, str) else None
    if digits is None or int(digits[1]) > MAX_ID:
        raise ValueError(f"must be a whole number from 0 to {MAX_ID}")
    return int(digits[1])


def numbers(value: Any) -> list[int]:
    if isinstance(value, str):
        return [number(part) for part in value.split(",") if part.strip()]
    return [number(item) for item in array(value)]


def switch(value: Any) -> bool:
    word = "" if value is None else str(value).strip().lower()
    if word not in _SWITCHES:
        raise ValueError("must be 0 or 1")
    return _SWITCHES[word]


def text(value: Any) -> str:
    if value is None:
        return ""
    if type(value) not in (str, int, float):
        raise ValueError("must be text")
    return str(value)


def word(value: Any) -> str:
    return text(value).strip()


def keyword(value: Any) -> str:
    return word(value).lower()


def address(value: Any) -> str:
    return restore_plus(text(value))


def addresses(value: Any) -> list[str]:
    return [address(part) for part in tags(value) if part.strip()]


def tags(value: Any) -> list[str]:
    return re.split(r"[,\r\n]", text(value))


def array(value: Any) -> list[Any]:
    """Accept an object with numeric keys too: PHP encodes an array with gaps that way."""
    if isinstance(value, dict) and all(key.isdigit() for key in value):
        return list(value.values())
    if not isinstance(value, list):
        raise ValueError("must be a JSON array")
    return value


def mapping(value: Any) -> dict[str, Any]:
    """Accept `[]` too: PHP encodes an empty object that way."""
    if value == []:
        return {}
    if not isinstance(value, dict):
        raise ValueError("must be a JSON object")
    return value


def content_id(value: Any) -> str:
    """Convert a legacy folder or document id, `date/code`, to the typed form, `date_code`."""
    typed = word(value).replace("/", "_")
    if not _CONTENT_ID.fullmatch(typed):
        raise ValueError("must be an id like 2026-01-31/abc234")
    return typed


def parent_id(value: Any) -> str | None:
    return None if word(value) in ("", "top") else content_id(value)


def legacy_id(typed: str | None) -> str:
    return typed.replace("_", "/") if typed else ""


def flag_if_set(key: str, is_set: bool) -> dict[str, int]:
    """Return `{key: 1}` or nothing, so that our own keys stay out of the vendor's usual reply."""
    return {key: 1} if is_set else {}
