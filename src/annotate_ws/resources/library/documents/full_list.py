"""Listing every document that matches a query, in batches of plain rows instead of models."""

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
    """Yield the batches, in order of name and id, from one database snapshot.

    `row_type` must not include `fields`, because nothing here applies `mask_fields`.
    """
    async with reading(ctx, workspace_id, ENTER) as read:
        location = await find_location(read, query.folder_id)
        narrow, lookups = await repository.filter_and_lookups(
            read.db, read.access.content_id, query
        )
        yield all_listed(read, DOCUMENTS, row_type, location, narrow, lookups)
