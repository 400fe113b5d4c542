"""Walking all that a caller sees below a folder, in batches that are each a separate read."""

from collections.abc import AsyncIterator
from datetime import datetime
from typing import NamedTuple, cast

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import ENTER, Read, reading
from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Refusal
from annotate_ws.kit.paging import encode_cursor
from annotate_ws.resources.library.content.listing import listed
from annotate_ws.resources.library.content.repository.items import (
    DOCUMENTS,
    FOLDERS,
    AnyTable,
    ContentRow,
)
from annotate_ws.resources.library.content.schemas import ContentQuery
from annotate_ws.resources.library.doctypes.service import of_document
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.queries.zips.repository import TOP, QueuedFolder, WalkState
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow

# These limit how much is still sent after the caller has lost a right.
_BATCH_ROWS = 200
_BATCH_BYTES = 64 * 1024 * 1024


class Found(NamedTuple):
    path: str
    created_at: datetime
    # None for a folder.
    file_key: str | None = None
    size: int = 0
    # Why the caller may not download it.
    refusal: Refusal | None = None


class Walk:
    def __init__(self, ctx: Context, workspace_id: int, state: WalkState) -> None:
        self._ctx = ctx
        self._workspace_id = workspace_id
        self._state = state

    async def through(self, root: FolderRow) -> AsyncIterator[Found]:
        """Yields the entries breadth first. Raises a refusal if a queued folder becomes hidden."""
        if path := self._state.enqueue(TOP, root["id"], root["name"]):
            yield Found(path, root["created_at"])
        folder = TOP
        while following := self._state.after(folder):
            folder = following
            for table in (FOLDERS, DOCUMENTS):
                cursor: str | None = ""
                while cursor is not None:
                    batch, cursor = await self._batch(folder, table, cursor)
                    for found in batch:
                        yield found

    async def _batch(
        self, folder: QueuedFolder, table: AnyTable, cursor: str
    ) -> tuple[list[Found], str | None]:
        """Returns the next entries of one table in the folder, and a cursor if more follow."""
        ctx = self._ctx
        ctx.caller = await auth.recheck(
            ctx.runtime, ctx.caller, "cookie" if ctx.api == "web" else "bearer"
        )
        # Sorted by creation time, so that a rename cannot move an item past the cursor.
        query = ContentQuery(limit=_BATCH_ROWS, cursor=cursor, sort="created_at")
        async with reading(ctx, self._workspace_id, ENTER) as read:
            rows = await listed(read, table, query, await folders.find(read, folder.folder_id))
            taken = _within_bounds(rows)
            if table is FOLDERS:
                batch = self._folders(folder, cast("list[FolderRow]", taken))
            else:
                batch = await self._documents(read, folder, cast("list[DocumentRow]", taken))
        is_last = len(taken) == len(rows)
        return batch, None if is_last else encode_cursor(*query.order.cursor_key(taken[-1]))

    def _folders(self, folder: QueuedFolder, rows: list[FolderRow]) -> list[Found]:
        return [
            Found(path, row["created_at"])
            for row in rows
            if (path := self._state.enqueue(folder, row["id"], row["name"]))
        ]

    async def _documents(
        self, read: Read, folder: QueuedFolder, rows: list[DocumentRow]
    ) -> list[Found]:
        one_of_each = {row["doctype_id"]: row for row in rows}
        doctypes = {key: await of_document(read, row) for key, row in one_of_each.items()}
        return [
            Found(
                self._state.path_for(folder, row["name"]),
                row["created_at"],
                row["file_key"],
                row["size"],
                read.view.rights(row).refusal(Action.DOWNLOAD, doctype=doctypes[row["doctype_id"]]),
            )
            for row in rows
        ]


def _within_bounds(rows: list[ContentRow]) -> list[ContentRow]:
    size = 0
    for count, row in enumerate(rows, 1):
        size += cast("int", row.get("size", 0))
        if count == _BATCH_ROWS or size >= _BATCH_BYTES:
            return rows[:count]
    return rows
