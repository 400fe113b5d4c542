"""Renaming, tagging, replacing, moving and trashing a document."""

from starlette.responses import Response

from annotate_ws.core.files import service as files
from annotate_ws.http.transport.fields import Form
from annotate_ws.kit.errors import Refusal
from annotate_ws.resources.library.documents import service
from annotate_ws.resources.library.documents.schemas import DocumentMove, DocumentUpdate
from annotate_ws.web import destinations, documents, trash, uploads
from annotate_ws.web.csrf import ForeignForm
from annotate_ws.web.destinations import PendingMove
from annotate_ws.web.edit_conflicts import if_unchanged
from annotate_ws.web.feedback import Failure
from annotate_ws.web.rendering import see_other
from annotate_ws.web.visit import Visit, build


async def rename(visit: Visit) -> Response:
    async with visit.form() as form:
        name = form.text("name") or ""
    try:
        await _update(visit, form, build(DocumentUpdate, name=name))
    except Refusal as refusal:
        return await documents.show(visit, Failure("rename", refusal, {"name": name}))
    return see_other(documents.address(visit, done="document-renamed"))


async def tag(visit: Visit) -> Response:
    async with visit.form() as form:
        tags, ticked = form.text("tags") or "", form.texts("doctag")
    try:
        ids = [int(each) if each.isdecimal() and len(each) <= 10 else each for each in ticked]
        await _update(visit, form, build(DocumentUpdate, tags=tags.split(","), doctag_ids=ids))
    except Refusal as refusal:
        submitted = {"tags": tags, "doctags": ",".join(ticked)}
        return await documents.show(visit, Failure("tags", refusal, submitted))
    return see_other(documents.address(visit, done="tagged"))


async def replace(visit: Visit) -> Response:
    submitted: dict[str, str] = {}
    try:
        await service.check_may_replace(visit.ctx, visit.workspace_id, visit.content_id("document"))
        async with visit.form("file") as form:
            submitted["keep_name"] = form.text("keep_name") or ""
            [upload] = uploads.chosen(form)
            wanted = build(DocumentUpdate, name=None if submitted["keep_name"] else upload.filename)
            async with files.stored(visit.ctx.runtime, upload) as file:
                await _update(visit, form, wanted, file)
    except ForeignForm:
        raise
    except Refusal as refusal:
        return await documents.show(visit, Failure("replace", refusal, submitted))
    return see_other(documents.address(visit, done="replaced"))


async def choose_destination(visit: Visit, refusal: Refusal | None = None) -> Response:
    document = await service.get(visit.ctx, visit.workspace_id, visit.content_id("document"))
    here, back = documents.address(visit, "move"), documents.address(visit)
    pending = PendingMove(
        "Move", document.id, document.name, document.folder_id, here, back, document.version
    )
    return await destinations.choose(visit, pending, refusal)


async def move(visit: Visit) -> Response:
    document_id, to = visit.content_id("document"), DocumentMove(folder_id=visit.folder_id("to"))
    async with visit.form() as form:
        try:
            with if_unchanged(visit.ctx, form) as ctx:
                await service.move(ctx, visit.workspace_id, document_id, to)
        except Refusal as refusal:
            return await choose_destination(visit, refusal)
    return see_other(documents.address(visit, done="document-moved"))


async def put_in_trash(visit: Visit) -> Response:
    document_id = visit.content_id("document")
    async with visit.form() as form:
        try:
            with if_unchanged(visit.ctx, form) as ctx:
                return await trash.put_in(ctx, visit.workspace_id, "document", document_id)
        except Refusal as refusal:
            return await documents.show(visit, Failure("trash", refusal, {}))


async def _update(
    visit: Visit, form: Form, wanted: DocumentUpdate, file: files.StoredFile | None = None
) -> None:
    with if_unchanged(visit.ctx, form) as ctx:
        await service.update(ctx, visit.workspace_id, visit.content_id("document"), wanted, file)
