"""What differs between a local folder and a bucket."""

import asyncio
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from obstore.exceptions import BaseError
from obstore.store import LocalStore, S3Store

from annotate_ws.kit.errors import StartupError
from annotate_ws.kit.limits import MIB
from annotate_ws.storage.data_folder import fsync


class LocalFolder:
    PART_BYTES = MIB

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.store = LocalStore(folder, mkdir=True)

    async def make_durable(self, key: str) -> None:
        """The row that names a file must not survive a power cut that the file does not."""
        path = self._folder / key
        await asyncio.to_thread(fsync, path, path.parent, self._folder)

    async def remove(self, keys: Sequence[str]) -> None:
        await asyncio.to_thread(self._unlink, keys)

    def _unlink(self, keys: Sequence[str]) -> None:
        for key in keys:
            # The second name is what obstore leaves of a write that a crash cut short.
            for name in (key, f"{key}#1"):
                (self._folder / name).unlink(missing_ok=True)


class Bucket:
    """Credentials, region and endpoint come from the usual `AWS_*` variables."""

    PART_BYTES = 5 * MIB  # The least that S3 takes.

    def __init__(self, url: str) -> None:
        try:
            self.store = S3Store.from_url(
                url,
                client_options={
                    # Only an endpoint that the operator gives as http:// is reached that way.
                    "allow_http": True,
                    # This spans a whole download, at the pace of the slowest reader.
                    "timeout": timedelta(hours=6),
                    "read_timeout": timedelta(seconds=30),
                },
                retry_config={"max_retries": 2, "retry_timeout": timedelta(seconds=5)},
            )
        except (BaseError, ValueError) as error:
            raise StartupError("ANNOTATE_STORAGE_URL or an AWS_* variable is not valid") from error

    async def make_durable(self, key: str) -> None:
        """A bucket has done so by the time it answers."""

    async def remove(self, keys: Sequence[str]) -> None:
        await self.store.delete_async(keys)
