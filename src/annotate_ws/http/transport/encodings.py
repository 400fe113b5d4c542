"""Content codings and charsets of request bodies and their parts. Unsupported ones are refused."""

import codecs
import re
from collections.abc import Iterable

from annotate_ws.kit.errors import Malformed, UnsupportedMedia

_UNENCODED = {"", "identity", "none", "binary", "7bit", "8bit"}
# Some clients put their charset in `Content-Encoding`. These ones are safe to ignore there, since
# the default decoding handles them.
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
    # Text labelled Latin-1 is usually Windows-1252, as browsers assume. ASCII is read as UTF-8.
    return {"iso8859-1": "cp1252", "ascii": "utf-8"}.get(codec, codec)


def json_text(body: bytes, charset: str) -> str | bytes:
    """Prepare a JSON body for parsing. Bytes are returned where the parser can decode them.

    Clients mislabel JSON, so `charset` is ignored if the body is valid UTF-8 with non-ASCII
    characters, or if the charset is unknown and the body is ASCII.
    """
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
    """Name a header for an error message, with its value only if that is safe to echo."""
    return f"{kind} {name}" if _PLAIN_NAME.fullmatch(name) else kind
