"""One document: its page and its file."""

from starlette.responses import Response

from annotate_ws.http.transport.download import attachment
from annotate_ws.http.transport.ranges import Unsatisfiable
from annotate_ws.resources.content.schemas import ContentLabelQuery
from annotate_ws.resources.doctags import service as doctags
from annotate_ws.resources.doctags.schemas import Doctag
from annotate_ws.resources.documents import service
from annotate_ws.web import cards, feedback, frame, links, tree
from annotate_ws.web.cards import Card
from annotate_ws.web.feedback import Failure
from annotate_ws.web.visit import Visit


async def show(visit: Visit, failure: Failure | None = None) -> Response:
    ctx, workspace_id = visit.ctx, visit.workspace_id
    async with ctx.transaction(snapshot=True):
        around = await frame.load(ctx, workspace_id)
        document = await service.get(ctx, workspace_id, visit.content_id("document"))
        path = await tree.path_to(ctx, workspace_id, document.folder_id)
        levels = await tree.levels(ctx, workspace_id, path)
        [card] = await cards.load(ctx, workspace_id, [document])
        on_offer = await _doctags_on_offer(visit, card)
    return visit.render(
        "document.html",
        failure.refusal.status if failure else 200,
        frame=around,
        path=path,
        levels=levels,
        card=card,
        doctags=on_offer,
        failure=failure,
        confirmation=feedback.confirmation(visit),
    )


async def download(visit: Visit) -> Response:
    document_id = visit.content_id("document")
    document, read = await service.download(visit.ctx, visit.workspace_id, document_id)
    try:
        response = await attachment(
            visit.request, read, name=document.name, size=document.size, etag=document.etag()
        )
    except Unsatisfiable as refusal:
        response = visit.render("refused.html", refusal.status, refusal=refusal)
        response.headers.update(refusal.headers)
    # A shared browser must not keep the file for whoever signs in next.
    response.headers["Cache-Control"] = "no-store"
    return response


def address(visit: Visit, *steps: str, **query: str) -> str:
    """Of the document that the request is about."""
    document_id = visit.content_id("document")
    return links.within(visit.workspace_id, "documents", document_id, *steps, **query)


async def _doctags_on_offer(visit: Visit, card: Card) -> list[Doctag]:
    """Its own come first, to keep their order. A guest knows of no others."""
    if card.rights.is_guest:
        return card.doctags
    known = await doctags.page(visit.ctx, visit.workspace_id, ContentLabelQuery().unlimited())
    return card.doctags + [each for each in known.items if each.id not in card.document.doctag_ids]
