"""Checking `.env`, whose reader would pass over what it cannot parse."""

import codecs
import io
from pathlib import Path

from dotenv.parser import parse_stream

from annotate_ws.kit.errors import StartupError


def checked_encoding(path: Path) -> str:
    """The file's encoding. A setting that is lost could open the wrong database, so none is."""
    try:
        data = path.read_bytes() if path.is_file() else b""
    except OSError as error:
        raise StartupError(f"cannot read {path}: {error.strerror}") from error
    # Windows PowerShell writes UTF-16.
    is_utf_16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    encoding = "utf-16" if is_utf_16 else "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text:
        raise StartupError(f"{path} is not UTF-8: save it again in that encoding")
    for line in parse_stream(io.StringIO(text)):
        if line.error:
            raise StartupError(f"{path}, line {line.original.line}: expected NAME=VALUE")
    return encoding
