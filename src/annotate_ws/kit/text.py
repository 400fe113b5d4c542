"""Validating and normalising names, texts, tags, email addresses and dates."""

import re
import unicodedata
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from annotate_ws.kit.limits import current_limits

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_CONTROL = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029]")
_ADDRESS_PART = r'[^\s@<>()\[\],;:"\\]+'
_ADDRESS = re.compile(f"{_ADDRESS_PART}@{_ADDRESS_PART}")
_MAX_ADDRESS_LENGTH = 254
_OFFSET = re.compile(r":[0-9.,]+[-+\u2212]([0-9:]+)$")


def unstorable(value: str) -> str | None:
    """Return the reason why PostgreSQL cannot store this text, or None if it can."""
    if found := _UNSTORABLE.search(value):
        return f"must not contain {'a lone surrogate' if ord(found[0]) else 'a NUL character'}"
    return None


def storable(value: str) -> str:
    if fault := unstorable(value):
        raise ValueError(fault)
    return value


def _one_line(value: str) -> str:
    value = unicodedata.normalize("NFC", storable(value).strip())
    if _CONTROL.search(value):
        raise ValueError("must not contain control characters")
    return value


def clean_line(value: str) -> str:
    limit = current_limits.get().max_name_length
    # Normalising is quadratic in a run of accents, so first refuse what is too long to shrink to
    # fit.
    if len(value.strip()) > 4 * limit or len(value := _one_line(value)) > limit:
        raise ValueError(f"must be at most {limit} characters long")
    return value


def clean_name(value: str) -> str:
    if not (value := clean_line(value)):
        raise ValueError("must not be empty")
    return value


def clean_text(value: str) -> str:
    limit = current_limits.get().max_text_bytes
    if len(storable(value).encode()) > limit:
        raise ValueError(f"must be at most {limit} bytes long")
    return value


def clean_email(value: str) -> str:
    if len(value := value.strip().lower()) > _MAX_ADDRESS_LENGTH:
        raise ValueError(f"must be at most {_MAX_ADDRESS_LENGTH} characters long")
    if not _ADDRESS.fullmatch(value := _one_line(value)):
        raise ValueError("must be an email address")
    return value


def restore_plus(address: str) -> str:
    """Turn spaces back into `+`. An address has no spaces, so its `+` was not URL-encoded."""
    return address.strip().replace(" ", "+")


def clean_tags(values: list[str]) -> list[str]:
    """Trim each tag, drop empties and repeats, and keep the order."""
    limit = current_limits.get().max_tags
    tags: dict[str, None] = {}
    for value in values:
        if "," in value:
            raise ValueError("must not contain a comma, which separates tags in the legacy API")
        if tag := clean_line(value):
            tags[tag] = None
        if len(tags) > limit:
            raise ValueError(f"must have at most {limit} tags")
    return list(tags)


def _day_in_utc(value: Any) -> Any:
    """Refuse a time with a non-zero UTC offset.

    Pydantic accepts any midnight as a date and drops the offset, which could give the wrong day.
    """
    if isinstance(value, str) and (offset := _OFFSET.search(value)) and offset[1].strip("0:"):
        raise ValueError("must be a day in UTC, like 2026-01-31, with no offset")
    return value


Line = Annotated[str, AfterValidator(clean_line)]
Name = Annotated[str, AfterValidator(clean_name), Field(json_schema_extra={"minLength": 1})]
Text = Annotated[str, AfterValidator(clean_text)]
Email = Annotated[str, AfterValidator(clean_email), Field(json_schema_extra={"format": "email"})]
Tags = Annotated[list[str], AfterValidator(clean_tags)]
Day = Annotated[date, BeforeValidator(_day_in_utc)]
