"""Creating, renaming, moving and deleting folders."""

from starlette.responses import Response

from annotate_ws.core.access import service as access
from annotate_ws.kit.errors import Refusal
from annotate_ws.resources.content.schemas import TOP
from annotate_ws.resources.folders import service
from annotate_ws.resources.folders.schemas import (
    FolderCreate,
    FolderMove,
    FolderQuery,
    FolderUpdate,
)
from annotate_ws.web import browse, frame, links, tree
from annotate_ws.web.browse import FOLDERS_PER_PAGE
from annotate_ws.web.feedback import Failure
from annotate_ws.web.rendering import see_other
from annotate_ws.web.visit import Visit, build


async def create(visit: Visit) -> Response:
    async with visit.form() as form:
        name = form.text("name") or ""
    try:
        new = build(FolderCreate, name=name, parent_id=visit.place())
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
    """Walk or search the tree a page at a time. `to` is where the walk has got to."""
    ctx, workspace_id, search = visit.ctx, visit.workspace_id, visit.param("q")
    to = visit.place("to")
    query = build(
        FolderQuery,
        parent_id=None if search else to or TOP,
        name=search or None,
        cursor=visit.param("after") or None,
        limit=FOLDERS_PER_PAGE,
    )
    async with ctx.transaction(snapshot=True):
        around = await frame.load(ctx, workspace_id)
        folder = await service.get(ctx, workspace_id, visit.content_id("folder"))
        path = await tree.path_to(ctx, workspace_id, to)
        there = (await access.rights_on(ctx, workspace_id, [to]))[to] if to else around.rights
        choices = await service.page(ctx, workspace_id, query)
        parents = [choice.parent_id for choice in choices.items]
        folder_names = await tree.names(ctx, workspace_id, parents) if search else None
    return visit.render(
        "move.html",
        refusal.status if refusal else 200,
        frame=around,
        folder=folder,
        path=path,
        to=to,
        there=there,
        choices=choices,
        after=visit.param("after"),
        search=search,
        folder_names=folder_names,
        refusal=refusal,
    )


async def move(visit: Visit) -> Response:
    folder_id, to = visit.content_id("folder"), FolderMove(parent_id=visit.place("to"))
    async with visit.form():
        try:
            await service.move(visit.ctx, visit.workspace_id, folder_id, to)
        except Refusal as refusal:
            return await choose_destination(visit, refusal)
    return see_other(links.browse(visit.workspace_id, folder_id, done="moved"))


async def confirm_deletion(visit: Visit, refusal: Refusal | None = None) -> Response:
    ctx, workspace_id = visit.ctx, visit.workspace_id
    async with ctx.transaction(snapshot=True):
        around = await frame.load(ctx, workspace_id)
        path = await tree.path_to(ctx, workspace_id, visit.content_id("folder"))
    status = refusal.status if refusal else 200
    return visit.render("delete.html", status, frame=around, path=path, refusal=refusal)


async def delete(visit: Visit) -> Response:
    ctx, workspace_id, folder_id = visit.ctx, visit.workspace_id, visit.content_id("folder")
    async with visit.form():
        folder = await service.get(ctx, workspace_id, folder_id)
        is_guest = (await access.rights(ctx, workspace_id)).is_guest
        try:
            await service.delete(ctx, workspace_id, folder_id)
        except Refusal as refusal:
            return await confirm_deletion(visit, refusal)
    if is_guest and folder.parent_id is None:
        # Their last share here may have gone with it.
        return see_other(links.shared(done="deleted"))
    return see_other(links.browse(workspace_id, folder.parent_id, done="deleted"))
