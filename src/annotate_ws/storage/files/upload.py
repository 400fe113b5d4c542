"""A file on its way in."""

import asyncio
import hashlib
import mimetypes
import re
import tempfile

from annotate_ws.config import Settings
from annotate_ws.kit.errors import TooLarge, Unavailable

_MEDIA_TYPE = re.compile(r"[a-z0-9][\w.+-]{0,126}/[a-z0-9][\w.+-]{0,126}", re.ASCII)
_UNKNOWN_TYPE = "application/octet-stream"


class Upload:
    """Spools to a nameless file, which the system removes however this process ends."""

    def __init__(self, settings: Settings, filename: str, declared_type: str = "") -> None:
        # Some browsers send the whole path.
        self.filename = re.split(r"[\\/]", filename)[-1]
        self.content_type = _media_type(self.filename, declared_type)
        self.size = 0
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
        try:
            await asyncio.to_thread(self._append, data)
        except OSError as error:
            raise Unavailable("there is no room to receive the file") from error

    def close(self) -> None:
        self.content.close()

    def _append(self, data: bytes) -> None:
        self._hash.update(data)
        self.content.write(data)


def upload_too_large(limit: int) -> TooLarge:
    return TooLarge(f"an upload must be at most {limit} bytes long", "upload_too_large")


def _media_type(filename: str, declared: str) -> str:
    declared = declared.partition(";")[0].strip().lower()
    if declared != _UNKNOWN_TYPE and _MEDIA_TYPE.fullmatch(declared):
        return declared
    return mimetypes.types_map.get("." + filename.rpartition(".")[2].lower(), _UNKNOWN_TYPE)
