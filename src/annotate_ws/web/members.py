"""The list of a workspace's members."""

from starlette.responses import Response

from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.members import service
from annotate_ws.resources.roles import service as roles
from annotate_ws.web import frame
from annotate_ws.web.visit import Visit, build


async def show(visit: Visit) -> Response:
    ctx, workspace_id, after = visit.ctx, visit.workspace_id, visit.param("after")
    async with ctx.transaction(snapshot=True):
        around = await frame.load(ctx, workspace_id)
        members = await service.page(ctx, workspace_id, build(PageQuery, cursor=after or None))
        all_roles = await roles.page(ctx, workspace_id, PageQuery().unlimited())
    role_names = {role.id: role.name for role in all_roles.items}
    return visit.render(
        "members.html", frame=around, members=members, role_names=role_names, after=after
    )
