"""The file store's two backends: a local folder and an S3-compatible bucket."""

import asyncio
import atexit
import os
import re
import time
from collections.abc import Sequence
from datetime import timedelta
from functools import cache
from pathlib import Path

from obstore.exceptions import BaseError
from obstore.store import LocalStore, S3Store

from annotate_ws.kit.errors import StartupError
from annotate_ws.kit.limits import MIB
from annotate_ws.storage.data_folder import fsync

_READ_TIMEOUT = timedelta(seconds=30)
_FIRST_BACKOFF = timedelta(milliseconds=250)
_REMOVALS_IN_FLIGHT = 16
_ENDPOINT = re.compile(r"https?://([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?(/[\w./~%-]*)?", re.I | re.A)
_ERROR_CODE = re.compile(r"<Code>(\w+)</Code>")


class LocalFolder:
    PART_BYTES = MIB

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.reader = self.writer = LocalStore(folder, mkdir=True)

    async def check(self) -> None:
        """There is nothing to check: the constructor has created the folder if it was missing."""

    async def make_durable(self, key: str) -> None:
        """Flush the file to disk, so that a power cut cannot leave a row that names a lost file."""
        path = self._folder / key
        await asyncio.to_thread(fsync, path, path.parent, self._folder)

    async def remove(self, keys: Sequence[str]) -> None:
        await asyncio.to_thread(self._unlink, keys)

    def _unlink(self, keys: Sequence[str]) -> None:
        for key in keys:
            # The second name is obstore's temporary file, which a crash during a write leaves.
            for name in (key, f"{key}#1"):
                (self._folder / name).unlink(missing_ok=True)


class Bucket:
    """Credentials, region and endpoint come from the usual `AWS_*` variables."""

    PART_BYTES = 5 * MIB  # The smallest part that S3 accepts.

    def __init__(self, url: str) -> None:
        _check_variables()
        _pause_at_exit()
        self._url = url
        # The overall timeout must cover a whole download by the slowest client.
        self.reader = _client(
            url, timedelta(hours=6), _READ_TIMEOUT, retry_for=timedelta(seconds=15)
        )
        # The store sends nothing until a whole part has arrived, so the read timeout is as long.
        per_part = timedelta(minutes=10)
        self.writer = _client(url, per_part, per_part, retry_for=timedelta(minutes=3))

    async def check(self) -> None:
        """Test the bucket by fetching a missing file, which needs no extra permission."""
        try:
            await self.reader.get_async("start-up-check")
        except (BaseError, OSError) as error:
            # For a missing file, Amazon answers AccessDenied if the bucket may not be listed.
            if not (is_missing_file(error) or _code(error) == "AccessDenied"):
                raise StartupError(
                    f"cannot use ANNOTATE_STORAGE_URL {self._url}: {_cause(error)}. "
                    "Check it, and the AWS_* variables"
                ) from error

    async def make_durable(self, key: str) -> None:
        """There is nothing to do: an object is durable once the bucket has acknowledged it."""

    async def remove(self, keys: Sequence[str]) -> None:
        """Delete with one request for each key, since not every store can delete in bulk."""
        for start in range(0, len(keys), _REMOVALS_IN_FLIGHT):
            await asyncio.gather(*map(self._remove, keys[start : start + _REMOVALS_IN_FLIGHT]))

    async def _remove(self, key: str) -> None:
        try:
            await self.reader.delete_async(key)
        except FileNotFoundError as error:
            if not is_missing_file(error):
                raise


def is_missing_file(error: Exception) -> bool:
    return isinstance(error, FileNotFoundError) and _code(error) != "NoSuchBucket"


def _client(url: str, timeout: timedelta, read_timeout: timedelta, retry_for: timedelta) -> S3Store:
    try:
        return S3Store.from_url(
            url,
            disable_bulk_delete=True,
            # Only an endpoint that the operator gives as http:// is reached that way.
            client_options={"allow_http": True, "timeout": timeout, "read_timeout": read_timeout},
            retry_config={
                "max_retries": 6,
                "retry_timeout": retry_for,
                "backoff": {"init_backoff": _FIRST_BACKOFF, "max_backoff": timedelta(seconds=4)},
            },
        )
    except (BaseError, ValueError) as error:
        raise StartupError("ANNOTATE_STORAGE_URL or an AWS_* variable is not valid") from error


@cache
def _pause_at_exit() -> None:
    """Give obstore's threads time to leave the interpreter before it shuts down.

    One that has just delivered a result still needs the GIL for a moment. If the process is exiting
    by then, as after a failed `check`, it aborts and its exit status is lost.
    """
    atexit.register(time.sleep, 0.1)


def _check_variables() -> None:
    """Refuse malformed values. obstore would accept them, and panic at its first request."""
    for name in ("AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT"):
        if name in os.environ and not _ENDPOINT.fullmatch(os.environ[name]):
            raise StartupError(f"{name} must be a URL such as https://s3.example.com")
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SESSION_TOKEN", "AWS_REGION", "AWS_DEFAULT_REGION"):
        if re.search(r"[^!-~]", os.environ.get(name, "")):
            raise StartupError(f"{name} must be ASCII, with no space or line break")


def _code(error: Exception) -> str | None:
    return found[1] if (found := _ERROR_CODE.search(str(error))) else None


def _cause(error: Exception) -> str:
    """Describe an error without the response's body, which can repeat the credentials."""
    if code := _code(error):
        return f"the store answered {code}"
    return re.split(r"[\n<]", str(error))[0].rstrip(": ")
