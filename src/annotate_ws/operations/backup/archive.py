"""A backup is a zip of `manifest.json`, `tables/NAME` in COPY's text format, and `files/KEY`."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from pydantic import ValidationError

from annotate_ws.kit.errors import StartupError
from annotate_ws.operations.backup.schemas import Manifest
from annotate_ws.storage.data_folder import fsync

MANIFEST = "manifest.json"


class Archive:
    def __init__(self, zip_file: ZipFile) -> None:
        self._zip = zip_file

    def add(self, name: str, *, compress: bool = True) -> IO[bytes]:
        entry = ZipInfo(name, time.localtime()[:6])
        entry.compress_type = ZIP_DEFLATED if compress else ZIP_STORED
        return self._zip.open(entry, "w", force_zip64=True)

    def open(self, name: str) -> IO[bytes]:
        try:
            return self._zip.open(name)
        except KeyError:
            raise BadZipFile(f"it has no {name}") from None

    def names(self) -> set[str]:
        return set(self._zip.namelist())

    def manifest(self) -> Manifest:
        try:
            with self.open(MANIFEST) as entry:
                return Manifest.model_validate_json(entry.read())
        except ValidationError:
            raise BadZipFile(f"its {MANIFEST} is from a newer release or another program") from None


@contextmanager
def writing(path: Path, check: Callable[[Archive], None]) -> Iterator[Archive]:
    """Write a backup to a temporary file that only its owner can read.

    The file is renamed to `path` once it is synced to disk and has passed `check`.
    """
    try:
        if path.exists():
            raise StartupError(f"{path} exists already: choose another name")
        descriptor, unfinished = tempfile.mkstemp(".partial", f"{path.name}.", path.parent)
        try:
            with os.fdopen(descriptor, "w+b") as file:
                with ZipFile(file, "w") as zip_file:
                    yield Archive(zip_file)
                file.flush()
                os.fsync(descriptor)
                with _open_verified(file) as written:
                    check(Archive(written))
            Path(unfinished).rename(path)
            fsync(path.parent)
        finally:
            Path(unfinished).unlink(missing_ok=True)
    except BadZipFile as error:
        raise StartupError(f"{path} was not kept, as it failed its check: {error}") from error
    except OSError as error:
        raise StartupError(f"cannot write {path}: {error.strerror or error}") from error


@contextmanager
def reading(path: Path) -> Iterator[Archive]:
    """Open a backup. Every checksum is verified first, so a damaged backup changes nothing."""
    try:
        with path.open("rb") as file, _open_verified(file) as zip_file:
            yield Archive(zip_file)
    except BadZipFile as error:
        raise StartupError(f"{path} is not a usable backup: {error}") from error
    except OSError as error:
        raise StartupError(f"cannot restore {path}: {error.strerror or error}") from error


def _open_verified(file: IO[bytes]) -> ZipFile:
    try:
        zip_file = ZipFile(file)
        damaged = zip_file.testzip()
    except Exception as error:  # Corruption can raise almost anything, such as an encryption error.
        raise BadZipFile(str(error)) from error
    if damaged:
        raise BadZipFile(f"{damaged} in it is damaged")
    return zip_file
