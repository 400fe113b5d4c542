"""The order in which people expect names, as a key that sorts by code point.

It is stored as `natural_key`, so a change here needs a migration that makes those again.
"""

import re
import unicodedata

from annotate_ws.kit.folding import fold

# An index entry holds about 2,700 bytes. Names that agree for this long go by id.
MAX_KEY_BYTES = 2000

_NUMBER_OR_SIGN = re.compile(r"(\d+)|[\W_]")


def natural_key(name: str) -> str:
    """Spaces, then signs, then numbers by value, then letters. The name itself settles a tie."""
    key = f"{_NUMBER_OR_SIGN.sub(_ranked, fold(name))}\x01{name}"
    return key.encode()[:MAX_KEY_BYTES].decode(errors="ignore")


def _ranked(found: re.Match[str]) -> str:
    if not found[1]:
        return f"!{found[0]}" if unicodedata.category(found[0])[0] in "PS" else found[0]
    digits = "".join(str(int(digit)) for digit in found[1]).lstrip("0")
    # The longer number is the greater, and the same goes for the length itself.
    length = str(len(digits))
    return f"{len(length)}{length}{digits}"
