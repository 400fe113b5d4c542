from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx
from annotate_ws.http.typed.route import resource_router
from annotate_ws.resources.queries.search import service
from annotate_ws.resources.queries.search.schemas import SearchPage, SearchQuery

router = resource_router("search")


@router.get("/search", summary="Search for folders and documents")
async def search_list(ctx: Ctx, query: Annotated[SearchQuery, Query()]) -> SearchPage:
    """Looks in names, titles, descriptions, tags and the notes that you see. Ordered by name."""
    return await service.page(ctx, query)
