"""The fields of a form, kept as sent and decoded only when asked for."""

import codecs
import re
from urllib.parse import unquote_to_bytes

from annotate_ws.http.transport.encodings import codec_for
from annotate_ws.kit.errors import TooLarge
from annotate_ws.kit.schemas import invalid_field
from annotate_ws.kit.text import storable
from annotate_ws.storage.files.upload import Upload

_MAX_FIELDS = 5000
_SURROGATE = re.compile(rb"\xed[\xa0-\xbf][\x80-\xbf]")


class Form:
    def __init__(self) -> None:
        self.uploads: list[Upload] = []
        # For each name, the raw bytes and the declared charset of every value, in order.
        self._fields: dict[str, list[tuple[bytes, str]]] = {}
        self._count = 0

    @property
    def upload(self) -> Upload | None:
        """The file of a form that takes only one."""
        return self.uploads[0] if self.uploads else None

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
        return self._decode(name, *self._fields[name][-1]) if name in self._fields else None

    def texts(self, name: str) -> list[str]:
        return [self._decode(name, *field) for field in self._fields.get(name, ())]

    def _decode(self, name: str, value: bytes, charset: str) -> str:
        """Decode a value. Its charset defaults to the `_charset_` field, which browsers fill in."""
        return decode(name, value, charset or self.raw("_charset_").decode("latin-1"))


def _unquote(data: bytes) -> bytes:
    return unquote_to_bytes(data) if b"%" in data else data


def decode(name: str, data: bytes, charset: str = "") -> str:
    codec = codec_for(charset)
    try:
        return storable(_utf8_or_windows(data) if codec == "utf-8" else data.decode(codec))
    except UnicodeDecodeError:
        cause = "neither UTF-8 nor Windows-1252" if codec == "utf-8" else f"not valid {codec}"
        raise invalid_field(name, f"is {cause} text") from None
    except ValueError as error:
        raise invalid_field(name, str(error)) from None


def _utf8_or_windows(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        if _SURROGATE.search(data):  # Broken Unicode, not Windows text.
            raise ValueError("must not contain a lone surrogate") from None
        return data.decode("cp1252")
