"""Creating, renaming, moving, downloading and trashing folders."""

from starlette.responses import Response

from annotate_ws.kit.errors import Refusal
from annotate_ws.resources.library.folders import service
from annotate_ws.resources.library.folders.schemas import FolderCreate, FolderMove, FolderUpdate
from annotate_ws.resources.queries.zips import service as zips
from annotate_ws.web import browse, destinations, downloads, layout, links, trash, tree
from annotate_ws.web.destinations import PendingMove
from annotate_ws.web.feedback import Failure
from annotate_ws.web.rendering import see_other
from annotate_ws.web.visit import Visit, build


async def create(visit: Visit) -> Response:
    async with visit.form() as form:
        name = form.text("name") or ""
    try:
        new = build(FolderCreate, name=name, parent_id=visit.folder_id())
        folder = await service.create(visit.ctx, visit.workspace_id, new)
    except Refusal as refusal:
        return await browse.show_failure(visit, Failure("create", refusal, {"name": name}))
    # Among thousands of siblings the new folder might be on any page, so open it.
    return see_other(links.browse(visit.workspace_id, folder.id, done="created"))


async def rename(visit: Visit) -> Response:
    folder_id = visit.content_id("folder")
    async with visit.form() as form:
        name = form.text("name") or ""
    try:
        wanted = build(FolderUpdate, name=name)
        await service.update(visit.ctx, visit.workspace_id, folder_id, wanted)
    except Refusal as refusal:
        return await browse.show_failure(visit, Failure("rename", refusal, {"name": name}))
    return see_other(links.browse(visit.workspace_id, folder_id, done="renamed"))


async def choose_destination(visit: Visit, refusal: Refusal | None = None) -> Response:
    workspace_id = visit.workspace_id
    folder = await service.get(visit.ctx, workspace_id, visit.content_id("folder"))
    here = links.within(workspace_id, "folders", folder.id, "move")
    back = links.browse(workspace_id, folder.id)
    pending = PendingMove("Move", folder.id, folder.name, folder.parent_id, here, back)
    return await destinations.choose(visit, pending, refusal)


async def move(visit: Visit) -> Response:
    folder_id, to = visit.content_id("folder"), FolderMove(parent_id=visit.folder_id("to"))
    async with visit.form():
        try:
            await service.move(visit.ctx, visit.workspace_id, folder_id, to)
        except Refusal as refusal:
            return await choose_destination(visit, refusal)
    return see_other(links.browse(visit.workspace_id, folder_id, done="moved"))


async def download(visit: Visit) -> Response:
    name, chunks = await zips.download(visit.ctx, visit.workspace_id, visit.content_id("folder"))
    return downloads.stream(chunks, name)


async def confirm_deletion(visit: Visit, refusal: Refusal | None = None) -> Response:
    ctx, workspace_id = visit.ctx, visit.workspace_id
    async with ctx.transaction(read_only=True):
        page_layout = await layout.load(ctx, workspace_id)
        path = await tree.path_to(ctx, workspace_id, visit.content_id("folder"))
    status = refusal.status if refusal else 200
    return visit.render("delete.html", status, layout=page_layout, path=path, refusal=refusal)


async def delete(visit: Visit) -> Response:
    folder_id = visit.content_id("folder")
    async with visit.form():
        try:
            return await trash.put_in(visit.ctx, visit.workspace_id, "folder", folder_id)
        except Refusal as refusal:
            return await confirm_deletion(visit, refusal)
