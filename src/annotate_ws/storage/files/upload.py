"""Receiving an uploaded file, before it is put in the file store."""

import asyncio
import hashlib
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from annotate_ws.config import Settings
from annotate_ws.kit.errors import TooLarge, Unavailable
from annotate_ws.storage.files.media_types import media_type


class Upload:
    """Hashes an upload and spools it to a nameless temporary file, which no crash leaves behind."""

    def __init__(self, settings: Settings, filename: str, declared_type: str = "") -> None:
        # Some browsers send the whole path.
        self.filename = re.split(r"[\\/]", filename)[-1]
        self.content_type = media_type(self.filename, declared_type)
        self.size = 0
        with _lack_of_room_as_refusal():
            self.content = tempfile.TemporaryFile(dir=settings.data_dir)  # noqa: SIM115
        self._limit = settings.max_upload_bytes
        self._hash = hashlib.sha256()

    @property
    def sha256(self) -> str:
        return self._hash.hexdigest()

    async def write(self, data: bytes) -> None:
        self.size += len(data)
        if self.size > self._limit:
            raise upload_too_large(self._limit)
        with _lack_of_room_as_refusal():
            await asyncio.to_thread(self._append, data)

    def close(self) -> None:
        with suppress(OSError):  # Closing retries a write that failed on a full disk.
            self.content.close()

    def _append(self, data: bytes) -> None:
        self._hash.update(data)
        self.content.write(data)
        self.content.flush()  # So that a full disk fails here, and not when the file is read.


def upload_too_large(limit: int) -> TooLarge:
    return TooLarge(f"an upload must be at most {limit} bytes long", "upload_too_large")


@contextmanager
def _lack_of_room_as_refusal() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Unavailable("there is no room to receive the file") from error
