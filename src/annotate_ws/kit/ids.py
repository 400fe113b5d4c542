"""The kinds of id, and how new ones are made."""

import secrets
import string
from datetime import UTC, datetime
from typing import Annotated

from pydantic import AfterValidator, Field

from annotate_ws.kit.limits import current_limits

MAX_ID = 2**31 - 1
CONTENT_ID_PATTERN = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}_[A-Za-z0-9]{1,32}$"
_CODE_ALPHABET = string.ascii_letters + string.digits
_CODE_LENGTH = 8


def new_content_id() -> str:
    """An id for a folder or document: today's date and a random code."""
    number = secrets.randbelow(len(_CODE_ALPHABET) ** _CODE_LENGTH)
    code = ""
    for _ in range(_CODE_LENGTH):
        number, digit = divmod(number, len(_CODE_ALPHABET))
        code += _CODE_ALPHABET[digit]
    return f"{datetime.now(UTC).date()}_{code}"


def id_if_plain(text: str | bytes) -> int | None:
    """Return the id in unvalidated input if it is a plain short number, and otherwise None.

    This is for optional prefetching, before the request has been validated.
    """
    return int(text) if len(text) < 10 and text.isascii() and text.isdigit() else None


def _distinct(ids: list[int]) -> list[int]:
    if len(ids) > (limit := current_limits.get().max_ids):
        raise ValueError(f"must have at most {limit} ids")
    return sorted(set(ids))


Id = Annotated[int, Field(ge=0, le=MAX_ID)]
Ids = Annotated[list[Id], Field(fail_fast=True), AfterValidator(_distinct)]
ContentId = Annotated[str, Field(pattern=CONTENT_ID_PATTERN, examples=["2026-01-31_abc234"])]
