"""Names that unpack inside their folder, each to a file of its own, on any common system."""

import re
import unicodedata
from pathlib import PurePosixPath

# File systems allow 255 bytes, and a number may have to be added.
_MAX_BYTES = 240
_MAX_SUFFIX_BYTES = 20

_FORBIDDEN = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|]')
_DEVICE = re.compile(r"(con(in\$|out\$)?|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


def safe(name: str) -> str:
    stem, suffix = _split(_FORBIDDEN.sub("_", name))
    room = _MAX_BYTES - len(suffix.encode())
    # Windows drops dots and spaces at the end. This also disarms "." and "..".
    name = (stem.encode()[:room].decode(errors="ignore") + suffix).rstrip(". ") or "_"
    return f"_{name}" if _DEVICE.match(name) else name


def numbered(name: str, number: int) -> str:
    stem, suffix = _split(name)
    return f"{stem} ({number}){suffix}"


def collision_key(name: str) -> str:
    """Returns a key that is equal for names that a file system may treat as the same."""
    return unicodedata.normalize("NFD", name).upper().casefold()


def _split(name: str) -> tuple[str, str]:
    suffix = PurePosixPath(name).suffix
    if len(suffix.encode()) > _MAX_SUFFIX_BYTES:
        return name, ""
    return name.removesuffix(suffix), suffix
