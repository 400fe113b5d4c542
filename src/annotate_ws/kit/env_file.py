"""Reading `.env`. Unlike python-dotenv's reader, this never alters or skips a value silently."""

import codecs
import io
import logging
import os
import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from pathlib import Path

from dotenv.parser import Binding, parse_stream

from annotate_ws.kit.errors import StartupError

log = logging.getLogger(__name__)

_REFERENCE = re.compile(r"\$\{([^}:]*)(?::-([^}]*))?\}")
_SINGLE_QUOTED = re.compile(r"'((?:\\.|[^'\\])*)'", re.DOTALL)
_SECRETS = ("_PASSWORD", "_KEY", "_TOKEN", "_SECRET")
_QUOTING_HINT = "put the value in single quotes to keep it as written"

_Variables = Mapping[str, str]


def checked_encoding(path: Path) -> str:
    """Return the file's encoding, or raise `StartupError` if any line cannot be read.

    Skipping a line could make the service open the wrong database.
    """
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
            raise StartupError(f"{_location(path, line)}: expected NAME=VALUE")
    return encoding


def read_values(path: Path, encoding: str | None, prefix: str) -> dict[str, str]:
    """Return every variable in the file.

    Those that start with `prefix`, and that the environment does not override, are checked for
    likely mistakes.
    """
    values: dict[str, str] = {}
    known = ChainMap(values, os.environ)
    for line in parse_stream(io.StringIO(path.read_text(encoding or "utf-8"))):
        if line.key is None:
            continue
        name = line.key.upper()
        if name.startswith(prefix) and not os.environ.get(name):
            _check(_location(path, line), line, known, is_secret=name.endswith(_SECRETS))
        values[line.key] = _value(line, known)
    return values


def _value(line: Binding, known: _Variables) -> str:
    if quoted := _SINGLE_QUOTED.match(_as_written(line)):
        return quoted[1].replace("\\'", "'")
    return _REFERENCE.sub(lambda found: known.get(found[1]) or found[2] or "", line.value or "")


def _check(location: str, line: Binding, known: _Variables, *, is_secret: bool) -> None:
    """Warn about a suspicious line, or raise if a secret would lose a part to an unset variable.

    The messages never quote the line: even what looks like a name may be part of a password.
    """
    value, is_literal = line.value or "", _as_written(line).startswith("'")
    unset = [ref for ref in _REFERENCE.finditer(value) if ref[1] not in known and ref[2] is None]
    if unset and not is_literal:
        cause = f"{location}: ${{...}} names a variable that is not set: set it, or {_QUOTING_HINT}"
        if is_secret and value != unset[0][0]:
            raise StartupError(cause)
        log.warning(cause)
    for warning in _warnings(line, known, is_secret=is_secret):
        log.warning("%s: %s", location, warning)


def _warnings(line: Binding, known: _Variables, *, is_secret: bool) -> Iterator[str]:
    written = _as_written(line)
    if line.value is None:
        yield "sets nothing: expected NAME=VALUE"
    elif quoted := _SINGLE_QUOTED.match(written):
        references = _REFERENCE.finditer(quoted[1])
        if "\\\\" in quoted[1] or any(ref[1] in known or ref[2] for ref in references):
            yield "single quotes keep ${...} and \\\\ as written: use double quotes to expand them"
    elif written.startswith('"'):
        if not line.value.isprintable():
            yield f"the value holds a control character, as \\n or \\t makes: {_QUOTING_HINT}"
    elif is_secret and re.match(r"#\S", written.removeprefix(line.value).lstrip()):
        yield f"a # after a space starts a comment: {_QUOTING_HINT}"


def _as_written(line: Binding) -> str:
    """Return the raw text after the `=`, with its quotes and any comment."""
    return "" if line.value is None else line.original.string.partition("=")[2].lstrip()


def _location(path: Path, line: Binding) -> str:
    # The parser counts the blank lines before a binding as part of it.
    blank_lines = line.original.string.removesuffix(line.original.string.lstrip()).count("\n")
    return f"{path}, line {line.original.line + blank_lines}"
