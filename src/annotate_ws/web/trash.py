"""The trash: what is in it, restoring, and deleting for good."""

from starlette.responses import Response

from annotate_ws.core.access import service as access
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import NotFound, Refusal
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.library.trash import controls, service
from annotate_ws.resources.library.trash.schemas import Kind, Restoration, TrashItem
from annotate_ws.web import destinations, feedback, layout, links
from annotate_ws.web.csrf import ForeignForm
from annotate_ws.web.destinations import PendingMove
from annotate_ws.web.edit_conflicts import if_unchanged
from annotate_ws.web.rendering import see_other
from annotate_ws.web.visit import Visit, build

ITEMS_PER_PAGE = 25


async def put_in(ctx: Context, workspace_id: int, kind: Kind, item_id: str) -> Response:
    """Trash an item, and redirect to its parent folder with an offer to undo."""
    item = await service.put_in(ctx, workspace_id, kind, item_id)
    return see_other(links.browse(workspace_id, item.parent_id, undo=item.id))


async def show(visit: Visit, refusal: Refusal | None = None) -> Response:
    ctx, workspace_id, after = visit.ctx, visit.workspace_id, visit.param("after")
    query = build(PageQuery, cursor=after or None, limit=ITEMS_PER_PAGE)
    async with ctx.transaction(read_only=True):
        page_layout = await layout.load(ctx, workspace_id)
        page = await service.page(ctx, workspace_id, query)
        undoable = await controls.undoable(ctx, workspace_id, [item.id for item in page.items])
    return visit.render(
        "trash.html",
        refusal.status if refusal else 200,
        layout=page_layout,
        trash=page,
        undoable=undoable,
        after=after,
        refusal=refusal,
        confirmation=feedback.confirmation(visit),
    )


async def restore(visit: Visit) -> Response:
    try:
        return await _restore(visit, Restoration())
    except ForeignForm:
        raise
    except Refusal as refusal:
        ask = choose_destination if refusal.code == "parent_gone" else show
        return await ask(visit, refusal)


async def choose_destination(visit: Visit, refusal: Refusal | None = None) -> Response:
    workspace_id, item = visit.workspace_id, await _item(visit)
    here = links.within(workspace_id, "trash", item.id, "move")
    back = links.within(workspace_id, "trash")
    pending = PendingMove("Restore", item.id, item.name, item.parent_id, here, back, item.version)
    return await destinations.choose(visit, pending, refusal)


async def restore_elsewhere(visit: Visit) -> Response:
    try:
        return await _restore(visit, Restoration(parent_id=visit.folder_id("to")))
    except ForeignForm:
        raise
    except Refusal as refusal:
        return await choose_destination(visit, refusal)


async def confirm_purge(visit: Visit, refusal: Refusal | None = None) -> Response:
    async with visit.ctx.transaction(read_only=True):
        page_layout, item = await layout.load(visit.ctx, visit.workspace_id), await _item(visit)
    status = refusal.status if refusal else 200
    return visit.render("purge.html", status, layout=page_layout, item=item, refusal=refusal)


async def purge(visit: Visit) -> Response:
    workspace_id = visit.workspace_id
    async with visit.form() as form:
        try:
            with if_unchanged(visit.ctx, form) as ctx:
                await service.purge(ctx, workspace_id, _item_id(visit))
        except Refusal as refusal:
            return await confirm_purge(visit, refusal)
    try:
        await access.rights(visit.ctx, workspace_id)
    except NotFound:  # The purge removed a guest's last share in this workspace.
        return see_other(links.shared(done="purged"))
    return see_other(links.within(workspace_id, "trash", done="purged"))


async def _restore(visit: Visit, to: Restoration) -> Response:
    workspace_id = visit.workspace_id
    async with visit.form() as form:
        with if_unchanged(visit.ctx, form) as ctx:
            item = await service.restore(ctx, workspace_id, _item_id(visit), to)
    if item.folder:
        return see_other(links.browse(workspace_id, item.id, done="restored"))
    return see_other(links.within(workspace_id, "documents", item.id, done="restored"))


async def _item(visit: Visit) -> TrashItem:
    return await service.get(visit.ctx, visit.workspace_id, _item_id(visit))


def _item_id(visit: Visit) -> str:
    return visit.content_id("trash_item", "item")
