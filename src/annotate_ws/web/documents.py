"""One document: its page and its file."""

from starlette.responses import Response

from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.library.content.schemas import ContentLabelQuery
from annotate_ws.resources.library.doctags import service as doctags
from annotate_ws.resources.library.doctags.schemas import Doctag
from annotate_ws.resources.library.documents import service
from annotate_ws.resources.library.file_versions import service as file_versions
from annotate_ws.web import cards, downloads, feedback, layout, links, tree
from annotate_ws.web.cards import Card
from annotate_ws.web.feedback import Failure
from annotate_ws.web.visit import Visit, build

EARLIER_FILES_PER_PAGE = 10


async def show(visit: Visit, failure: Failure | None = None) -> Response:
    ctx, workspace_id = visit.ctx, visit.workspace_id
    files_after = visit.param("files_after")
    query = build(PageQuery, cursor=files_after or None, limit=EARLIER_FILES_PER_PAGE)
    async with ctx.transaction(read_only=True):
        page_layout = await layout.load(ctx, workspace_id)
        document = await service.get(ctx, workspace_id, visit.content_id("document"))
        path = await tree.path_to(ctx, workspace_id, document.folder_id)
        levels = await tree.levels(ctx, workspace_id, path)
        [card] = await cards.load(ctx, workspace_id, [document])
        earlier = await file_versions.page(ctx, workspace_id, document.id, query)
        doctag_choices = await _doctag_choices(visit, card)
    return visit.render(
        "document.html",
        failure.refusal.status if failure else 200,
        layout=page_layout,
        path=path,
        levels=levels,
        card=card,
        doctags=doctag_choices,
        earlier=earlier,
        files_after=files_after,
        failure=failure,
        confirmation=feedback.confirmation(visit),
    )


async def download(visit: Visit) -> Response:
    document_id = visit.content_id("document")
    document, read = await service.download(visit.ctx, visit.workspace_id, document_id)
    return await downloads.send(visit, read, document.name, document.size, document.etag())


def address(visit: Visit, *segments: str, **query: str) -> str:
    """Return the URL of the request's document, or of a path below it."""
    document_id = visit.content_id("document")
    return links.within(visit.workspace_id, "documents", document_id, *segments, **query)


async def _doctag_choices(visit: Visit, card: Card) -> list[Doctag]:
    """Return the doctags to offer: the document's own, in their order, and then the others.

    A guest may not list the workspace's doctags, and so gets only the document's.
    """
    if card.rights.is_guest:
        return card.doctags
    known = await doctags.page(visit.ctx, visit.workspace_id, ContentLabelQuery().unlimited())
    return card.doctags + [each for each in known.items if each.id not in card.document.doctag_ids]
