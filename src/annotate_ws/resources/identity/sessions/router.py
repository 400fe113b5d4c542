from typing import Annotated

from fastapi import Path, Query

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.route import resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.identity.sessions import service
from annotate_ws.resources.identity.sessions.schemas import BrowserSessionPage
from annotate_ws.resources.identity.tokens.schemas import TOKEN_ID_PATTERN

router = resource_router("sessions", "/accounts/{account_id}/sessions")


@router.get("", summary="List an account's page sessions")
async def sessions_list(
    ctx: Ctx, account_id: PathId, query: Annotated[PageQuery, Query()]
) -> BrowserSessionPage:
    """For the person, or an admin over them.

    A tenant's admin does not see a session that is only for another tenant's workspace.
    """
    return await service.page(ctx, account_id, query)


@router.delete("/{session_id}", summary="End a page session", status_code=204)
async def sessions_end(
    ctx: Ctx, account_id: PathId, session_id: Annotated[str, Path(pattern=TOKEN_ID_PATTERN)]
) -> None:
    """Signs that browser out from its next request on."""
    await service.end(ctx, account_id, session_id)
