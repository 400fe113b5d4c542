"""Natural order ("Folder 2" before "Folder 10"), as a key that sorts by code point.

The key is stored as `natural_key`, so a change here needs a migration that recomputes it.
"""

import re
import unicodedata

from annotate_ws.kit.folding import fold

# An index entry holds about 2,700 bytes. Names whose keys are equal up to this length sort by id.
MAX_KEY_BYTES = 2000

_NUMBER_OR_SIGN = re.compile(r"(\d+)|[\W_]")


def natural_key(name: str) -> str:
    """Sort spaces first, then punctuation and symbols, then numbers by value, then letters.

    The original name is appended to break ties.
    """
    key = f"{_NUMBER_OR_SIGN.sub(_ranked, fold(name))}\x01{name}"
    return key.encode()[:MAX_KEY_BYTES].decode(errors="ignore")


def _ranked(found: re.Match[str]) -> str:
    if not found[1]:
        return f"!{found[0]}" if unicodedata.category(found[0])[0] in "PS" else found[0]
    digits = "".join(str(int(digit)) for digit in found[1]).lstrip("0")
    # Prefix the digit count, so that longer numbers sort later. The count is prefixed with its own
    # length for the same reason.
    length = str(len(digits))
    return f"{len(length)}{length}{digits}"
