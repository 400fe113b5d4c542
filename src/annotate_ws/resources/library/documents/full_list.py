"""Every document that a query finds, a batch at a time, as rows with no model."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.context import Context
from annotate_ws.resources.library.content.listing import Batches, PartialRow, all_listed
from annotate_ws.resources.library.content.repository.items import DOCUMENTS
from annotate_ws.resources.library.documents import repository
from annotate_ws.resources.library.documents.schemas import DocumentQuery
from annotate_ws.resources.library.folders.service import find_location


@asynccontextmanager
async def documents(
    ctx: Context, workspace_id: int, query: DocumentQuery, row_type: type[PartialRow]
) -> AsyncIterator[Batches[PartialRow]]:
    """By name and id, from one snapshot. `fields` is no column to ask for: nothing masks it."""
    async with reading(ctx, workspace_id, ENTER) as read:
        location = await find_location(read, query.folder_id)
        narrow, lookups = await repository.filter_and_lookups(
            read.db, read.access.content_id, query
        )
        yield all_listed(read, DOCUMENTS, row_type, location, narrow, lookups)
