"""Keeping files and documents in step, though only one of them is transactional.

A file is listed for removal before it is written, and taken off the list by the transaction that
gives it a document. The transaction that deletes the document lists it again. So whenever a crash
comes, every stored file is either held by a document or on the list.

A stored file never changes, so copies of a document hold the same one. A listed file that is still
held only comes off the list.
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
        # Only the list knows whether a commit that lost its connection took effect.
        with suppress(Unavailable):
            async with runtime.database.connection() as db:
                unclaimed = await repository.make_due(db, key)
            if unclaimed:
                await remove_promptly(runtime)


async def keep(db: Connection, file: StoredFile) -> None:
    if not await repository.cancel(db, file.file_key):
        raise Unavailable("storing the file took too long: send it again")


async def discard(db: Connection, keys: list[str]) -> None:
    if keys:
        await repository.schedule(db, keys)


async def remove_overdue(runtime: Runtime) -> bool:
    """What has only just come due is left to its request, which then knows when it is gone."""
    return await _remove_batch(runtime, overdue_seconds=_PROMPT_REMOVAL_SECONDS)


async def remove_promptly(runtime: Runtime) -> None:
    """Remove what was just discarded, if that is quick. Background work sees to the rest."""
    with suppress(Unavailable, TimeoutError):
        async with asyncio.timeout(_PROMPT_REMOVAL_SECONDS):
            await _remove_batch(runtime, overdue_seconds=0)


async def _remove_batch(runtime: Runtime, overdue_seconds: int) -> bool:
    """Tells whether more may be due."""
    async with runtime.database.transaction() as db:
        keys = await repository.take_due(db, _REMOVAL_BATCH, overdue_seconds)
        # A statement of its own, to see every deletion that listed a key before it was taken.
        if unreferenced := keys and await repository.unreferenced(db, keys):
            await runtime.files.remove(unreferenced)
    return len(keys) == _REMOVAL_BATCH
