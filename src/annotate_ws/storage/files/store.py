"""The file store, which keeps documents' files in a local folder or an S3-compatible bucket."""

from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING

from obstore.exceptions import BaseError

from annotate_ws.config import Settings
from annotate_ws.kit.errors import NotFound, Unavailable
from annotate_ws.kit.limits import KIB
from annotate_ws.storage import data_folder
from annotate_ws.storage.files.backends import Bucket, LocalFolder, is_missing_file

if TYPE_CHECKING:
    from obstore import GetOptions

# Together with the backend's `PART_BYTES`, these bound the memory that any transfer takes.
_PARTS_IN_FLIGHT = 2
_DOWNLOAD_CHUNK_BYTES = 256 * KIB


class FileStore:
    def __init__(self, settings: Settings) -> None:
        data_folder.prepare(settings.data_dir)  # Uploads are spooled there even with a bucket.
        url = settings.storage_url
        self._backend = Bucket(url) if url else LocalFolder(settings.data_dir / "files")

    async def check(self) -> None:
        """Raise at start-up if the store cannot work, with a message for the operator."""
        await self._backend.check()

    async def put(self, key: str, content: IO[bytes]) -> None:
        content.seek(0)
        with _outage_as_refusal():
            await self._backend.writer.put_async(
                key, content, chunk_size=self._backend.PART_BYTES, max_concurrency=_PARTS_IN_FLIGHT
            )
            await self._backend.make_durable(key)

    async def open(self, key: str, span: range | None = None) -> AsyncIterator[memoryview]:
        """Stream the whole file, or the bytes at the offsets in `span`, which must not be empty."""
        options: GetOptions = {} if span is None else {"range": (span.start, span.stop)}
        with _outage_as_refusal():
            try:
                found = await self._backend.reader.get_async(key, options=options)
            except FileNotFoundError as error:
                if is_missing_file(error):
                    raise NotFound("file") from None
                raise

        async def chunks() -> AsyncIterator[memoryview]:
            with _outage_as_refusal():
                async for chunk in found.stream(_DOWNLOAD_CHUNK_BYTES):
                    yield memoryview(chunk)

        return chunks()

    async def remove(self, keys: Sequence[str]) -> None:
        with _outage_as_refusal():
            await self._backend.remove(keys)


@contextmanager
def _outage_as_refusal() -> Iterator[None]:
    try:
        yield
    except (BaseError, OSError) as error:
        raise Unavailable("file storage is unavailable") from error
