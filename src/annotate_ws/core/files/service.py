"""Keeping stored files consistent with documents, although the file store has no transactions.

A table lists the files to remove. A file is listed before it is written, and taken off the list by
the transaction that gives it to a document. The transaction that deletes the document lists it
again. So after a crash at any point, every stored file is either used by a document or listed.

A stored file never changes, so copies of a document share one. If a listed file turns out to be
still in use, it is taken off the list and not removed.
"""

import asyncio
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass

from annotate_ws.core.context import Runtime
from annotate_ws.core.files import repository
from annotate_ws.kit.errors import Unavailable
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.files.upload import Upload

_REMOVAL_BATCH = 200
_PROMPT_REMOVAL_SECONDS = 2


@dataclass(frozen=True, slots=True)
class StoredFile:
    file_key: str
    content_type: str
    size: int
    sha256: str


@asynccontextmanager
async def stored(runtime: Runtime, upload: Upload) -> AsyncIterator[StoredFile]:
    """Store an upload. It is removed again unless a committed transaction calls `keep`."""
    name = secrets.token_hex(16)
    key = f"{name[:2]}/{name}"
    async with runtime.database.connection() as db:
        await repository.schedule(db, [key], runtime.settings.upload_grace_seconds)
    try:
        await runtime.files.put(key, upload.content)
        yield StoredFile(key, upload.content_type, upload.size, upload.sha256)
    finally:
        # Ask the list even after an error: a commit that lost its connection may have taken effect.
        with suppress(Unavailable):
            async with runtime.database.connection() as db:
                unclaimed = await repository.make_due(db, key)
            if unclaimed:
                await remove_promptly(runtime)


async def keep(db: Connection, file: StoredFile) -> None:
    """Take a file off the removal list, in the transaction that gives it to a document."""
    if not await repository.cancel(db, file.file_key):
        raise Unavailable("storing the file took too long: send it again")


async def discard(db: Connection, keys: list[str]) -> None:
    """List files for removal, in the transaction that stops using them."""
    if keys:
        await repository.schedule(db, keys)


async def remove_overdue(runtime: Runtime) -> bool:
    """Remove a batch of files in the background. Returns whether more may be due.

    A file that has only just come due is left to the request that discarded it, so that the request
    knows when the file is gone.
    """
    return await _remove_batch(runtime, overdue_seconds=_PROMPT_REMOVAL_SECONDS)


async def remove_promptly(runtime: Runtime) -> None:
    """Remove just-discarded files, if that is quick. A background job does the rest."""
    with suppress(Unavailable, TimeoutError):
        async with asyncio.timeout(_PROMPT_REMOVAL_SECONDS):
            await _remove_batch(runtime, overdue_seconds=0)


async def _remove_batch(runtime: Runtime, overdue_seconds: int) -> bool:
    """Returns whether more may be due."""
    async with runtime.database.transaction() as db:
        keys = await repository.take_due(db, _REMOVAL_BATCH, overdue_seconds)
        # A separate statement, so that it sees every deletion that listed one of these keys.
        if unreferenced := keys and await repository.unreferenced(db, keys):
            await runtime.files.remove(unreferenced)
    return len(keys) == _REMOVAL_BATCH
