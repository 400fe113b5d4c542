"""Pages outside any one workspace: the user's workspaces, what is shared with them, signing out."""

from starlette.responses import Response

from annotate_ws.http.transport.cookies import clear_session
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.identity.accounts import service as accounts
from annotate_ws.resources.identity.signin import service as signin
from annotate_ws.resources.library.sharing import service as shares
from annotate_ws.resources.spaces.workspaces import service as workspaces
from annotate_ws.resources.spaces.workspaces.schemas import WorkspaceQuery
from annotate_ws.web import feedback, links
from annotate_ws.web.rendering import see_other
from annotate_ws.web.visit import Visit, build


async def list_workspaces(visit: Visit) -> Response:
    after = visit.param("after")
    async with visit.ctx.transaction(read_only=True):
        private_id = await accounts.private_workspace_id(visit.ctx)
        joined = await workspaces.page(visit.ctx, build(WorkspaceQuery, cursor=after or None))
    return visit.render("workspaces.html", private_id=private_id, joined=joined, after=after)


async def list_shared(visit: Visit) -> Response:
    after, confirmation = visit.param("after"), feedback.confirmation(visit)
    shared = await shares.with_me(visit.ctx, build(PageQuery, cursor=after or None))
    return visit.render("shared.html", shared=shared, after=after, confirmation=confirmation)


async def sign_out(visit: Visit) -> Response:
    async with visit.form():
        await signin.close(visit.ctx)
    response = see_other(links.home())
    clear_session(response)
    return response
