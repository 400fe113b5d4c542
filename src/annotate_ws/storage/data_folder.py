"""Creating the data folder so that only its owner can enter it."""

import os
import stat
from pathlib import Path

from annotate_ws.kit.errors import StartupError

PRIVATE = 0o700
_OWN_ENTRIES = {"files", "mail", "postgres", "lost+found"}


def prepare(data_dir: Path) -> None:
    try:
        data_dir.mkdir(PRIVATE, parents=True, exist_ok=True)
        if _is_ours_alone(data_dir):
            data_dir.chmod(PRIVATE)
    except OSError as error:
        raise StartupError(f"cannot use the data folder {data_dir}: {error.strerror}") from error


def _is_ours_alone(folder: Path) -> bool:
    """Whether only this service uses the folder. One such as /tmp must keep its permissions."""
    status = folder.stat()
    return (
        status.st_uid == os.geteuid()
        and not status.st_mode & stat.S_ISVTX
        and all(entry.name in _OWN_ENTRIES for entry in folder.iterdir())
    )


def fsync(*paths: Path) -> None:
    """Flush files to disk or, for a folder, its list of entries."""
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
