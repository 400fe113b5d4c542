"""Choosing a destination folder, by browsing or searching the tree a page at a time."""

from typing import Literal, NamedTuple

from starlette.responses import Response

from annotate_ws.core.access import service as access
from annotate_ws.kit.errors import Refusal
from annotate_ws.resources.library.content.schemas import TOP
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.folders.schemas import FolderQuery
from annotate_ws.web import layout, tree
from annotate_ws.web.browse import FOLDERS_PER_PAGE
from annotate_ws.web.visit import Visit, build


class PendingMove(NamedTuple):
    """An item to be moved or restored, once a destination has been chosen.

    The picker's links and its form go to `address`, and Cancel goes to `back`.
    """

    verb: Literal["Move", "Restore"]
    id: str
    name: str
    parent_id: str | None
    address: str
    back: str
    version: int | None = None


async def choose(visit: Visit, pending: PendingMove, refusal: Refusal | None) -> Response:
    """Show the destination picker. The `to` parameter names the folder that is open in it."""
    ctx, workspace_id, search = visit.ctx, visit.workspace_id, visit.param("q")
    to = visit.folder_id("to")
    query = build(
        FolderQuery,
        parent_id=None if search else to or TOP,
        name=search or None,
        cursor=visit.param("after") or None,
        limit=FOLDERS_PER_PAGE,
        sort="natural",
    )
    async with ctx.transaction(read_only=True):
        page_layout = await layout.load(ctx, workspace_id)
        path = await tree.path_to(ctx, workspace_id, to)
        destination_rights = (
            (await access.rights_on(ctx, workspace_id, [to]))[to] if to else page_layout.rights
        )
        choices = await folders.page(ctx, workspace_id, query)
        parents = [choice.parent_id for choice in choices.items]
        folder_names = await tree.names(ctx, workspace_id, parents) if search else None
    return visit.render(
        "move.html",
        refusal.status if refusal else 200,
        layout=page_layout,
        pending=pending,
        path=path,
        to=to,
        destination_rights=destination_rights,
        choices=choices,
        after=visit.param("after"),
        search=search,
        folder_names=folder_names,
        refusal=refusal,
    )
