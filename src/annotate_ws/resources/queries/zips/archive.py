"""The zip format (APPNOTE 6.3), written as a stream.

`zipfile` and the streaming libraries keep a record of every entry in memory until the end. Here the
central directory goes to a file.
"""

import zlib
from collections.abc import AsyncIterator, Iterator
from datetime import datetime
from struct import pack
from typing import IO, NamedTuple

from annotate_ws.kit.errors import Conflict, Unavailable

# From these limits on, a number goes in a zip64 field. The first leaves room for deflate's framing.
_ZIP64_BYTES = 2**31
_ZIP64_ENTRIES = 0xFFFF
_SEE_ZIP64 = 0xFFFFFFFF
_MAX_PATH_BYTES = 0xFFFF

_PLAIN_VERSION, _ZIP64_VERSION, _MADE_ON_UNIX = 20, 45, 3 << 8
_SIZES_FOLLOW, _UTF8 = 1 << 3, 1 << 11
_STORED, _DEFLATED = 0, 8
_FILE_MODE, _FOLDER_MODE = 0o100644 << 16, 0o40755 << 16 | 0x10
_CHUNK_BYTES = 64 * 1024


class _Entry(NamedTuple):
    path: bytes
    time: datetime
    offset: int
    flags: int = _UTF8
    method: int = _STORED
    mode: int = _FOLDER_MODE
    size: int = 0

    @property
    def is_zip64(self) -> bool:
        return max(self.size, self.offset) >= _ZIP64_BYTES

    def shared_fields(self) -> bytes:
        """Returns the fields that the local header and the central directory have in common."""
        at, version = self.time, _ZIP64_VERSION if self.is_zip64 else _PLAIN_VERSION
        time = at.hour << 11 | at.minute << 5 | at.second // 2
        date = (at.year - 1980) << 9 | at.month << 5 | at.day
        return pack("<5H", version, self.flags, self.method, time, date)


class Archive:
    """Each method gives the next bytes of the zip, which is invalid without those of `end`."""

    def __init__(self, directory: IO[bytes]) -> None:
        self._directory = directory
        self._offset = 0
        self._count = 0

    def folder(self, path: str, time: datetime) -> bytes:
        entry = _Entry(_encoded(path), time, self._offset)
        self._add_to_directory(entry, crc=0, packed=0)
        return self._counted(_local_header(entry))

    async def file(
        self, path: str, time: datetime, size: int, chunks: AsyncIterator[bytes | memoryview]
    ) -> AsyncIterator[bytes]:
        flags = _UTF8 | _SIZES_FOLLOW
        entry = _Entry(_encoded(path), time, self._offset, flags, _DEFLATED, _FILE_MODE, size)
        yield self._counted(_local_header(entry))
        # Level 0 does not compress, but marks the end of the data for readers that unzip a stream.
        deflate = zlib.compressobj(0, wbits=-zlib.MAX_WBITS)
        start, crc, read = self._offset, 0, 0
        async for chunk in chunks:
            crc, read = zlib.crc32(chunk, crc), read + len(chunk)
            yield self._counted(deflate.compress(chunk))
        if read != size:
            raise Unavailable("a stored file is not of the size that was uploaded")
        rest = self._counted(deflate.flush())
        self._add_to_directory(entry, crc, packed := self._offset - start)
        sizes = pack("<I2Q" if entry.is_zip64 else "<3I", crc, packed, size)
        yield rest + self._counted(b"PK\7\x08" + sizes)

    def end(self) -> Iterator[bytes]:
        start, size, count = self._offset, self._directory.tell(), self._count
        yield from chunks_of(self._directory)
        if count >= _ZIP64_ENTRIES or max(start, size) >= _ZIP64_BYTES:
            versions = _MADE_ON_UNIX | _ZIP64_VERSION, _ZIP64_VERSION
            yield b"PK\6\6" + pack("<Q2H2I4Q", 44, *versions, 0, 0, count, count, size, start)
            yield b"PK\6\7" + pack("<IQI", 0, start + size, 1)
            count, size, start = 0xFFFF, _SEE_ZIP64, _SEE_ZIP64
        yield b"PK\5\6" + pack("<4H2IH", 0, 0, count, count, size, start, 0)

    def _counted(self, data: bytes) -> bytes:
        self._offset += len(data)
        return data

    def _add_to_directory(self, entry: _Entry, crc: int, packed: int) -> None:
        size, offset, extra = entry.size, entry.offset, b""
        if entry.is_zip64:
            extra = pack("<2H3Q", 1, 24, size, packed, offset)
            size = packed = offset = _SEE_ZIP64
        head = b"PK\1\2" + pack("<H", _MADE_ON_UNIX | _ZIP64_VERSION) + entry.shared_fields()
        lengths = pack("<3I2H", crc, packed, size, len(entry.path), len(extra))
        trailing_fields = pack("<3H2I", 0, 0, 0, entry.mode, offset)
        self._directory.write(head + lengths + trailing_fields + entry.path + extra)
        self._count += 1


def chunks_of(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    while chunk := file.read(_CHUNK_BYTES):
        yield chunk


def _local_header(entry: _Entry) -> bytes:
    size, extra = (_SEE_ZIP64, pack("<2H2Q", 1, 16, 0, 0)) if entry.is_zip64 else (0, b"")
    lengths = pack("<3I2H", 0, size, size, len(entry.path), len(extra))
    return b"PK\3\4" + entry.shared_fields() + lengths + entry.path + extra


def _encoded(path: str) -> bytes:
    if len(encoded := path.encode()) > _MAX_PATH_BYTES:
        raise Conflict("a path is too long for a zip", "folder_too_deep")
    return encoded
