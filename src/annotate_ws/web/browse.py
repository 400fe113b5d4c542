"""`documents.php`: one folder's content, or the results of a search."""

from contextlib import suppress

from starlette.responses import Response

from annotate_ws.core.access import service as access
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import NotFound
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.identity.accounts import service as accounts
from annotate_ws.resources.library.content.schemas import TOP
from annotate_ws.resources.library.documents import service as documents
from annotate_ws.resources.library.documents.schemas import DocumentPage, DocumentQuery
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.folders.schemas import FolderPage, FolderQuery
from annotate_ws.resources.library.sharing import service as shares
from annotate_ws.resources.library.trash import service as trash
from annotate_ws.resources.library.trash.schemas import TrashItem
from annotate_ws.resources.spaces.workspaces import service as workspaces
from annotate_ws.resources.spaces.workspaces.schemas import WorkspaceQuery
from annotate_ws.web import cards, feedback, layout, links, tree
from annotate_ws.web.csrf import ForeignForm
from annotate_ws.web.feedback import Failure
from annotate_ws.web.rendering import see_other
from annotate_ws.web.visit import Visit, build

FOLDERS_PER_PAGE = 48
DOCUMENTS_PER_PAGE = 25


async def show(visit: Visit) -> Response:
    if visit.param("document"):
        return see_other(
            links.within(visit.workspace_id, "documents", visit.content_id("document"))
        )
    workspace_id = visit.workspace_id if visit.param("ws") else await _first_workspace(visit.ctx)
    if workspace_id is not None:
        return await _render(visit, workspace_id)
    if (await shares.with_me(visit.ctx, PageQuery(limit=1))).items:
        return see_other(links.shared())
    return visit.render("no_workspace.html")


async def show_failure(visit: Visit, failure: Failure) -> Response:
    """Show the folder again, with the refused form's error and the values that were submitted."""
    if isinstance(failure.refusal, ForeignForm):
        # Values that another site submitted must not come back in a form that is ready to send.
        raise failure.refusal
    return await _render(visit, visit.workspace_id, failure)


async def _first_workspace(ctx: Context) -> int | None:
    if private_id := await accounts.private_workspace_id(ctx):
        return private_id
    joined = await workspaces.page(ctx, WorkspaceQuery(limit=1))
    return joined.items[0].id if joined.items else None


async def _render(visit: Visit, workspace_id: int, failure: Failure | None = None) -> Response:
    ctx, search = visit.ctx, visit.param("q")
    folder_id = None if search else visit.folder_id()
    async with ctx.transaction(read_only=True):
        page_layout = await layout.load(ctx, workspace_id)
        path = await tree.path_to(ctx, workspace_id, folder_id)
        levels = await tree.levels(ctx, workspace_id, path)
        children, files = await _content(visit, workspace_id, folder_id, search)
        shown = await cards.load(ctx, workspace_id, files.items)
        opened = [folder_id] if folder_id else []
        rights = await access.rights_on(ctx, workspace_id, opened) if opened else {}
        shared = await shares.on_items(ctx, workspace_id, opened + [f.id for f in children.items])
        parent_ids = [f.parent_id for f in children.items] + [d.folder_id for d in files.items]
        folder_names = await tree.names(ctx, workspace_id, parent_ids) if search else None
        trashed = await _just_trashed(visit, workspace_id)
    return visit.render(
        "browse.html",
        failure.refusal.status if failure else 200,
        layout=page_layout,
        path=path,
        levels=levels,
        rights=rights[folder_id] if folder_id else page_layout.rights,
        shared=shared,
        folders=children,
        cards=shown,
        next_documents=files.next_cursor,
        folders_after=visit.param("folders_after"),
        documents_after=visit.param("documents_after"),
        search=search,
        folder_names=folder_names,
        failure=failure,
        trashed=trashed,
        confirmation=feedback.confirmation(visit),
    )


async def _just_trashed(visit: Visit, workspace_id: int) -> TrashItem | None:
    """Return the trash item named by the `undo` parameter, if it is still in the trash."""
    with suppress(NotFound):
        return await trash.get(visit.ctx, workspace_id, visit.content_id("trash_item", "undo"))
    return None


async def _content(
    visit: Visit, workspace_id: int, folder_id: str | None, search: str
) -> tuple[FolderPage, DocumentPage]:
    parent_id = None if search else folder_id or TOP
    folder_query = build(
        FolderQuery,
        parent_id=parent_id,
        name=search or None,
        cursor=visit.param("folders_after") or None,
        limit=FOLDERS_PER_PAGE,
        sort="natural",
    )
    document_query = build(
        DocumentQuery,
        folder_id=parent_id,
        name=search or None,
        cursor=visit.param("documents_after") or None,
        limit=DOCUMENTS_PER_PAGE,
        sort="natural",
    )
    return (
        await folders.page(visit.ctx, workspace_id, folder_query),
        await documents.page(visit.ctx, workspace_id, document_query),
    )
