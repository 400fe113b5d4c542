"""How a body, or a part of one, says that it is encoded. What we do not read is refused."""

import codecs
import re
from collections.abc import Iterable

from annotate_ws.kit.errors import Malformed, UnsupportedMedia

_UNENCODED = {"", "identity", "none", "binary", "7bit", "8bit"}
# Some clients put their charset in `Content-Encoding`. These are read without being told.
_MISPLACED_CHARSETS = {"utf-8", "utf8", "ascii", "us-ascii", "iso-8859-1", "windows-1252"}
_READABLE = {
    b"content-encoding": _UNENCODED | _MISPLACED_CHARSETS,
    b"content-transfer-encoding": _UNENCODED | _MISPLACED_CHARSETS,
    b"transfer-encoding": _UNENCODED | {"chunked"},
}
# Python knows these as encodings, but they are not character sets.
_NOT_CHARSETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")
_PLAIN_NAME = re.compile(r"[\w.:-]{1,40}", re.ASCII)


class UnsupportedEncoding(UnsupportedMedia):
    code = "unsupported_encoding"


def require_unencoded(headers: Iterable[tuple[bytes, bytes]], what: str) -> None:
    for name, value in headers:
        if readable := _READABLE.get(name):
            for coding in map(str.strip, value.decode("latin-1").lower().split(",")):
                if coding not in readable:
                    named = _describe(name.decode().title(), coding)
                    raise UnsupportedEncoding(f"{named} is not supported: send {what} unencoded")


def codec_for(charset: str) -> str:
    if not charset:
        return "utf-8"
    try:
        codec = codecs.lookup(charset).name
        if not charset.isprintable() or codec in _NOT_CHARSETS:
            raise LookupError
        "".encode(codec)  # Refuses one that is not for text, such as base64.
    except (LookupError, ValueError):
        name = f": {charset}" if _PLAIN_NAME.fullmatch(charset) else ""
        raise Malformed(f"the declared charset is not known{name}", "unknown_charset") from None
    # As in browsers, these two labels stand for what their senders really use.
    return {"iso8859-1": "cp1252", "ascii": "utf-8"}.get(codec, codec)


def json_text(body: bytes, charset: str) -> str | bytes:
    """JSON is Unicode whatever its label, unless only the label makes sense of it."""
    if not charset or (not body.isascii() and _is_utf8(body)):
        return body
    try:
        codec = codec_for(charset)
        return body if codec.startswith(("utf-8", "utf-16", "utf-32")) else body.decode(codec)
    except Malformed:
        if body.isascii():
            return body
        raise
    except UnicodeDecodeError:
        raise Malformed(f"body is not valid {codec} text", "invalid_json") from None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _describe(kind: str, name: str) -> str:
    return f"{kind} {name}" if _PLAIN_NAME.fullmatch(name) else kind
