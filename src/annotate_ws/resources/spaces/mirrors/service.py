from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import reading, system_writes, writing
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import NotFound
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.spaces.mirrors import repository
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.resources.spaces.workspaces.schemas import WorkspacePage


async def page(ctx: Context, workspace_id: int, query: PageQuery) -> WorkspacePage:
    async with reading(ctx, workspace_id, Action.LIST_MIRRORS) as read:
        mirrors = await repository.page(read.db, workspace_id, query.after_id(), query.rows)
    return WorkspacePage.of(mirrors, query)


async def detach(ctx: Context, workspace_id: int, mirror_id: int) -> None:
    """Detach a mirror from its master, which leaves it an ordinary, empty workspace."""
    async with writing(ctx, workspace_id, Action.DETACH_MIRROR) as write:
        if await repository.master_id(write.db, mirror_id) != workspace_id:
            raise NotFound("mirror")
        ctx.check_version((await workspaces.get(write.db, mirror_id)).version)
        mirror = await repository.detach(write.db, mirror_id)
        write.record("mirror.detached", mirror_id)
        async with system_writes(ctx, [mirror_id]) as [in_mirror]:
            in_mirror.record("workspace.updated", mirror_id, mirror)
