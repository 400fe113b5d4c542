"""The share dialog of a folder or a document."""

from itertools import takewhile

from starlette.responses import Response

from annotate_ws.core.access import service as access
from annotate_ws.kit.errors import NotFound, Refusal
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.documents import service as documents
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.sharing import overview, service
from annotate_ws.resources.spaces.groups import service as groups
from annotate_ws.resources.spaces.shares.schemas import ShareQuery
from annotate_ws.web import feedback, layout, links, share_forms, tree
from annotate_ws.web.feedback import Failure
from annotate_ws.web.form_data import with_form_labels
from annotate_ws.web.rendering import see_other
from annotate_ws.web.share_forms import Target
from annotate_ws.web.visit import Visit, build

SHARES_PER_PAGE = 25


async def show(visit: Visit, failure: Failure | None = None) -> Response:
    ctx, target, after = visit.ctx, _target(visit), visit.param("after")
    workspace_id = target.workspace_id
    query = build(ShareQuery, **target.key, cursor=after or None, limit=SHARES_PER_PAGE)
    async with ctx.transaction(read_only=True):
        page_layout = await layout.load(ctx, workspace_id)
        item, path = await _item_and_path(visit, target)
        reaching, restricted_folder = _inheritance_path(path)
        above = [folder for folder in reaching if folder.id != item.id]
        shares = await service.page(ctx, workspace_id, query)
        roles = await service.givable_roles(ctx, workspace_id, item.id)
        known_groups = []
        if roles and not page_layout.rights.is_guest:
            known_groups = (await groups.page(ctx, workspace_id, PageQuery().unlimited())).items
        rights = (await access.rights_on(ctx, workspace_id, [item.id]))[item.id]
        entries = await overview.of(ctx, workspace_id, item.id, shares.items)
        inherited = await service.on_items(ctx, workspace_id, [folder.id for folder in above])
    return visit.render(
        "sharing.html",
        failure.refusal.status if failure else 200,
        layout=page_layout,
        kind=target.kind,
        item=item,
        path=path,
        restricted_folder=restricted_folder,
        rights=rights,
        entries=entries,
        inherited=[(each, len(inherited[each.id])) for each in above if each.id in inherited],
        roles=roles,
        groups=known_groups,
        after=after,
        next_cursor=shares.next_cursor,
        failure=failure,
        confirmation=feedback.confirmation(visit),
    )


async def submit(visit: Visit) -> Response:
    """Handle any of the dialog's forms.

    They all post to the dialog's own URL, so it is still valid if a refusal leaves it in the
    address bar.
    """
    target = _target(visit)
    async with visit.form() as form:
        submitted = {name: form.text(name) or "" for name in share_forms.FIELDS}
    try:
        await share_forms.carry_out(visit.ctx, target, submitted)
    except Refusal as refusal:
        labelled = with_form_labels(refusal, share_forms.LABELS)
        return await show(visit, Failure(submitted["do"], labelled, submitted))
    if not await _still_sees(visit, target):
        return see_other(links.shared(done=submitted["do"]))
    segments = f"{target.kind}s", target.id, "sharing"
    return see_other(links.within(target.workspace_id, *segments, done=submitted["do"]))


def _target(visit: Visit) -> Target:
    kind = "folder" if "folder" in visit.request.path_params else "document"
    return Target(visit.workspace_id, kind, visit.content_id(kind))


async def _item_and_path(visit: Visit, target: Target) -> tuple[Folder | Document, list[Folder]]:
    ctx, workspace_id = visit.ctx, target.workspace_id
    if target.kind == "folder":
        path = (await folders.path(ctx, workspace_id, target.id)).items
        return path[-1], path
    document = await documents.get(ctx, workspace_id, target.id)
    return document, await tree.path_to(ctx, workspace_id, document.folder_id)


def _inheritance_path(path: list[Folder]) -> tuple[list[Folder], Folder | None]:
    """Return the folders whose shares apply at the end of `path`, and the nearest restricted one.

    The list runs upwards, and ends with the restricted folder if there is one.
    """
    inside = list(takewhile(lambda folder: not folder.restricted, reversed(path)))
    restricted_folder = path[-len(inside) - 1] if len(inside) < len(path) else None
    return [*inside, restricted_folder] if restricted_folder else inside, restricted_folder


async def _still_sees(visit: Visit, target: Target) -> bool:
    try:
        return bool(await access.rights_on(visit.ctx, target.workspace_id, [target.id]))
    except NotFound:  # A guest has lost their last share here, and with it the workspace.
        return False
