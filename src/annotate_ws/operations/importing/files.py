"""Documents' files, from a folder laid out as DATE/CODE/name."""

import asyncio
import os
import stat
import time
import unicodedata
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, closing
from pathlib import Path

from annotate_ws.core.context import Runtime
from annotate_ws.core.files import service as ledger
from annotate_ws.core.files.service import StoredFile
from annotate_ws.kit.limits import MIB, current_limits
from annotate_ws.legacy.values import legacy_id
from annotate_ws.operations.importing import repository
from annotate_ws.operations.importing.schemas import ImportFailure, Plan, Replies
from annotate_ws.storage.files.upload import Upload

_LONGEST_FILE_NAME_BYTES = 255
_FILES_PER_PROGRESS_LINE = 100


def locate(root: Path | None, plan: Plan, replies: Replies) -> dict[str, Path]:
    """Return the path of each document's file, by document id. A missing file is a fault."""
    paths = {}
    for document in plan.documents:
        document_id, name = legacy_id(document["id"]), document["name"]
        meta = replies.documents[document_id]["meta"]
        with plan.findings.checking(f"file {document_id}/{name}"):
            if root is None:
                raise ValueError("is missing, as there is no --files")
            try:
                path = paths[document["id"]] = _find(root, document_id, name, meta.get("srcname"))
                size = _size(path)
            except (FileNotFoundError, NotADirectoryError):
                raise ValueError("is missing") from None
            except (OSError, RuntimeError) as error:
                raise ValueError(f"cannot be read: {error}") from None
            stated = str(meta.get("srcsize") or "")
            if stated.isdigit() and int(stated) not in (0, size):
                if size:
                    raise ValueError(f"has {size} bytes, where the source says {stated}")
                plan.findings.losses[f"an empty file stands for {document_id}/{name}"] += 1
    return paths


def _find(root: Path, document_id: str, name: str, source_name: object) -> Path:
    """Find a document's file in its folder.

    Names are compared with the folder's entries, so that a name is never interpreted as a path.
    """
    entries = {
        unicodedata.normalize("NFC", each.name): each for each in (root / document_id).iterdir()
    }
    found = entries.get(name) or entries.get(str(source_name))
    fits = "/" not in name and name.strip(".") and len(name.encode()) <= _LONGEST_FILE_NAME_BYTES
    if found is None and not fits and len(entries) == 1:
        [found] = entries.values()
    if found is None:
        raise FileNotFoundError
    if not (path := found.resolve(strict=True)).is_relative_to(root.resolve()):
        raise ValueError("is a link that leads out of --files")
    return path


def _size(path: Path) -> int:
    status, limit = path.stat(), current_limits.get().max_upload_bytes
    if not stat.S_ISREG(status.st_mode):
        raise ValueError("is not a plain file")
    if status.st_size > limit:
        raise ValueError(f"is longer than the upload limit of {limit} bytes")
    path.open("rb").close()
    return status.st_size


@asynccontextmanager
async def stored(
    runtime: Runtime, plan: Plan, paths: dict[str, Path], progress: Callable[[str], None]
) -> AsyncIterator[dict[str, StoredFile]]:
    """Store the files, and yield them by document id.

    As with any upload, they are removed again unless a committed transaction keeps them.
    """
    files: dict[str, StoredFile] = {}
    grace, renewed_at = runtime.settings.upload_grace_seconds, time.monotonic()
    async with AsyncExitStack() as stack:
        for document in plan.documents:
            with closing(Upload(runtime.settings, document["name"])) as upload:
                await _copy(paths[document["id"]], upload)
                file = await stack.enter_async_context(ledger.stored(runtime, upload))
            files[document["id"]] = file
            if len(files) % _FILES_PER_PROGRESS_LINE == 0:
                progress(f"  files: {len(files)} of {len(paths)}")
            # Storing many files can outlast the grace period of the first ones, so renew it.
            if time.monotonic() - renewed_at > grace / 4:
                async with runtime.database.connection() as db:
                    await repository.renew_grace(db, [f.file_key for f in files.values()], grace)
                renewed_at = time.monotonic()
        yield files


async def _copy(path: Path, upload: Upload) -> None:
    try:
        # It may have become a link or a pipe since it was found.
        with os.fdopen(os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb") as file:
            while chunk := await asyncio.to_thread(file.read, MIB):
                await upload.write(chunk)
    except OSError as error:
        raise ImportFailure(f"file {path}: cannot be read: {error.strerror}") from None
