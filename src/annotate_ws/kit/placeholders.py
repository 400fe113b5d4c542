"""The address that replaces an erased person's. Mail cannot reach `.invalid` (RFC 2606)."""

import re
import secrets

from annotate_ws.kit.errors import Invalid

_PLACEHOLDER = re.compile(r"erased-[0-9a-f]{16}@erased\.invalid")


def new_placeholder() -> str:
    return f"erased-{secrets.token_hex(8)}@erased.invalid"


def refuse_placeholder(address: str) -> None:
    """Refuse a placeholder as an account's address.

    The account would appear to be the author of the erased person's work.
    """
    if _PLACEHOLDER.fullmatch(address):
        raise Invalid("email: this address stands for an erased person", "address_reserved")
