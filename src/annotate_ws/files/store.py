"""Where the bytes of documents live."""

import asyncio
import os
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from obstore.exceptions import BaseError
from obstore.store import LocalStore

from annotate_ws.config import Settings
from annotate_ws.errors import NotFound, Unavailable
from annotate_ws.limits import KIB, MIB

# Together these bound the memory that a transfer takes, whatever the size of the file.
_PART_BYTES = 5 * MIB
_PARTS_IN_FLIGHT = 2
_DOWNLOAD_CHUNK_BYTES = 256 * KIB


class FileStore:
    def __init__(self, settings: Settings) -> None:
        settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._folder = settings.data_dir / "files"
        self._store = LocalStore(self._folder, mkdir=True)

    async def put(self, key: str, content: IO[bytes]) -> None:
        content.seek(0)
        with _outage_as_refusal():
            await self._store.put_async(
                key, content, chunk_size=_PART_BYTES, max_concurrency=_PARTS_IN_FLIGHT
            )
            await asyncio.to_thread(self._make_durable, key)

    async def open(self, key: str) -> AsyncIterator[memoryview]:
        with _outage_as_refusal():
            try:
                found = await self._store.get_async(key)
            except FileNotFoundError:
                raise NotFound("file") from None
        return (memoryview(chunk) async for chunk in found.stream(_DOWNLOAD_CHUNK_BYTES))

    async def remove(self, keys: Sequence[str]) -> None:
        with _outage_as_refusal():
            await asyncio.to_thread(self._unlink, keys)

    def _make_durable(self, key: str) -> None:
        """The row that names a file must not survive a power cut that the file does not."""
        path = self._folder / key
        for each in (path, path.parent, self._folder):
            _fsync(each)

    def _unlink(self, keys: Sequence[str]) -> None:
        for key in keys:
            # The second name is what obstore leaves of a write that a crash cut short.
            for name in (key, f"{key}#1"):
                (self._folder / name).unlink(missing_ok=True)


def _fsync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def _outage_as_refusal() -> Iterator[None]:
    try:
        yield
    except (BaseError, OSError) as error:
        raise Unavailable("file storage is unavailable") from error
