from collections.abc import AsyncIterator
from contextlib import closing
from datetime import UTC, datetime
from tempfile import TemporaryFile
from typing import IO

from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.context import Context
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.queries.zips import names
from annotate_ws.resources.queries.zips.archive import Archive, chunks_of
from annotate_ws.resources.queries.zips.repository import TOP, WalkState
from annotate_ws.resources.queries.zips.walk import Walk
from annotate_ws.storage.db.rows.content import FolderRow

_NOTE = "Not included.txt"


async def download(
    ctx: Context, workspace_id: int, folder_id: str
) -> tuple[str, AsyncIterator[bytes]]:
    """Returns the zip's file name and its chunks.

    After a failure the iterator raises before the central directory, so a partial zip is invalid.
    """
    async with reading(ctx, workspace_id, ENTER) as read:
        folder = await folders.find(read, folder_id)
    return f"{names.safe(folder['name'])}.zip", _zipped(ctx, workspace_id, folder)


async def _zipped(ctx: Context, workspace_id: int, folder: FolderRow) -> AsyncIterator[bytes]:
    data_dir = ctx.runtime.settings.data_dir
    with (
        TemporaryFile(dir=data_dir) as directory,
        TemporaryFile(dir=data_dir) as note,
        closing(WalkState()) as state,
    ):
        archive = Archive(directory)
        async for found in Walk(ctx, workspace_id, state).through(folder):
            if found.refusal:
                note.write(f"{found.path}: {found.refusal.message}\n".encode())
            elif found.file_key is None:
                yield archive.folder(found.path, found.created_at)
            else:
                content = await ctx.runtime.files.open(found.file_key)
                async for chunk in archive.file(found.path, found.created_at, found.size, content):
                    yield chunk
        if size := note.tell():
            path = state.path_for(TOP, _NOTE)
            async for chunk in archive.file(path, datetime.now(UTC), size, _read(note)):
                yield chunk
        for chunk in archive.end():
            yield chunk


async def _read(file: IO[bytes]) -> AsyncIterator[bytes]:
    for chunk in chunks_of(file):
        yield chunk
