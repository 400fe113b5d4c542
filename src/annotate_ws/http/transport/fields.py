"""The fields of a form, kept as sent and decoded only when asked for."""

import codecs
import re
from urllib.parse import unquote_to_bytes

from annotate_ws.kit.errors import Malformed, TooLarge
from annotate_ws.kit.schemas import invalid_field
from annotate_ws.kit.text import storable
from annotate_ws.storage.files.upload import Upload

_MAX_FIELDS = 5000
_SURROGATE = re.compile(rb"\xed[\xa0-\xbf][\x80-\xbf]")
# Python knows these as encodings, but they are not character sets.
_NOT_CHARSETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")


class Form:
    def __init__(self) -> None:
        self.upload: Upload | None = None
        self._fields: dict[str, list[tuple[bytes, str]]] = {}
        self._count = 0

    def add(self, name: str, value: bytes, charset: str = "") -> None:
        self._count += 1
        if self._count > _MAX_FIELDS:
            raise TooLarge(f"a form must have at most {_MAX_FIELDS} fields", "too_many_fields")
        self._fields.setdefault(name, []).append((value, charset))

    def add_urlencoded(self, data: bytes, charset: str = "") -> None:
        for pair in data.removeprefix(codecs.BOM_UTF8).replace(b"+", b" ").split(b"&"):
            if pair:
                name, _, value = pair.partition(b"=")
                self.add(_unquote(name).decode(errors="replace"), _unquote(value), charset)

    def names(self) -> list[str]:
        return list(self._fields)

    def raw(self, name: str) -> bytes:
        return self._fields[name][-1][0] if name in self._fields else b""

    def text(self, name: str) -> str | None:
        """As in PHP, the last of a repeated field wins; so the body wins over the query."""
        return decode(name, *self._fields[name][-1]) if name in self._fields else None

    def texts(self, name: str) -> list[str]:
        return [decode(name, *field) for field in self._fields.get(name, ())]


def _unquote(data: bytes) -> bytes:
    return unquote_to_bytes(data) if b"%" in data else data


def decode(name: str, data: bytes, charset: str = "") -> str:
    try:
        try:
            text = data.decode(_codec(charset))
        except UnicodeDecodeError:
            if _SURROGATE.search(data):  # Broken Unicode, not Windows text.
                raise ValueError("must not contain a lone surrogate") from None
            text = data.decode("cp1252")
        return storable(text)
    except LookupError:
        raise Malformed("the declared charset is not known", "unknown_charset") from None
    except UnicodeDecodeError:
        raise invalid_field(name, "is neither UTF-8 nor Windows-1252 text") from None
    except ValueError as error:
        raise invalid_field(name, str(error)) from None


def _codec(charset: str) -> str:
    if not charset:
        return "utf-8"
    if not charset.isprintable() or (codec := codecs.lookup(charset).name) in _NOT_CHARSETS:
        raise LookupError
    # As in browsers, these two labels stand for what their senders really use.
    return {"iso8859-1": "cp1252", "ascii": "utf-8"}.get(codec, codec)
