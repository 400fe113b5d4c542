"""One document: its page, its file, and uploading it."""

from starlette.responses import Response

from annotate_ws.core.files import service as files
from annotate_ws.http.transport.download import attachment
from annotate_ws.http.transport.ranges import Unsatisfiable
from annotate_ws.kit.errors import Invalid, Refusal
from annotate_ws.resources.documents import service
from annotate_ws.resources.documents.schemas import DocumentCreate
from annotate_ws.web import browse, cards, frame, links, tree
from annotate_ws.web.feedback import Failure
from annotate_ws.web.rendering import see_other
from annotate_ws.web.visit import Visit, build


async def show(visit: Visit) -> Response:
    ctx, workspace_id = visit.ctx, visit.workspace_id
    async with ctx.transaction(snapshot=True):
        around = await frame.load(ctx, workspace_id)
        document = await service.get(ctx, workspace_id, visit.content_id("document"))
        path = await tree.path_to(ctx, workspace_id, document.folder_id)
        levels = await tree.levels(ctx, workspace_id, path)
        [card] = await cards.load(ctx, workspace_id, [document])
    return visit.render("document.html", frame=around, path=path, levels=levels, card=card)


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


async def upload(visit: Visit) -> Response:
    ctx, workspace_id, folder_id = visit.ctx, visit.workspace_id, visit.place()
    typed: dict[str, str] = {}
    try:
        await service.check_may_upload(ctx, workspace_id)
        async with visit.form("file") as form:
            typed = {name: form.text(name) or "" for name in ("description", "tags")}
            if form.upload is None or not form.upload.filename:
                raise Invalid("choose a file to upload")
            new = build(
                DocumentCreate,
                name=form.upload.filename,
                folder_id=folder_id,
                description=typed["description"],
                tags=[tag for tag in typed["tags"].split(",") if tag.strip()],
            )
            async with files.stored(ctx.runtime, form.upload) as file:
                await service.create(ctx, workspace_id, new, file)
    except Refusal as refusal:
        return await browse.show_failure(visit, Failure("upload", refusal, typed))
    return see_other(links.browse(workspace_id, folder_id, done="uploaded"))
