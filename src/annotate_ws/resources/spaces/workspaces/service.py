from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.core.access.repository import snapshots
from annotate_ws.core.access.scope import optimistic, reading
from annotate_ws.core.auth.caller import Caller
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Forbidden
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.spaces.workspaces import repository
from annotate_ws.resources.spaces.workspaces.schemas import (
    Workspace,
    WorkspacePage,
    WorkspaceQuery,
)
from annotate_ws.storage.db.connection import Connection


async def page(ctx: Context, query: WorkspaceQuery) -> WorkspacePage:
    async with ctx.transaction(read_only=True) as db:
        if query.scope == "member":
            return WorkspacePage.of(await _enterable(ctx, db, query), query)
        if query.scope == "tenant":
            return WorkspacePage.of(await _of_tenant(db, ctx.caller, query), query)
        ctx.caller.require_server_admin("list all workspaces")
        return WorkspacePage.of(
            await repository.page_of_all(db, query.after_id(), query.rows), query
        )


@optimistic
async def get(ctx: Context, workspace_id: int) -> Workspace:
    async with reading(ctx, workspace_id) as read:
        return await repository.get(read.db, workspace_id)


async def _enterable(ctx: Context, db: Connection, query: WorkspaceQuery) -> list[Workspace]:
    """Return at least a page, if there are that many, of the caller's accessible workspaces.

    These are the ones that they are a member of and that the permission table lets them view.
    """
    actor_id, after = ctx.caller.actor.id, query.after_id()
    found: list[Workspace] = []
    while len(found) < query.rows:
        joined = await repository.page_joined_by(db, actor_id, after, query.rows)
        access_snapshots = await snapshots.in_workspaces(
            db, actor_id, [workspace.id for workspace in joined]
        )
        for workspace, snapshot in zip(joined, access_snapshots, strict=True):
            rights = Access(ctx.caller, snapshot)
            if not rights.is_outsider and rights.allows(Action.VIEW_WORKSPACE):
                found.append(workspace)
        if len(joined) < query.rows:
            break
        after = joined[-1].id
    return found


async def _of_tenant(db: Connection, caller: Caller, query: PageQuery) -> list[Workspace]:
    """Return a page of the workspaces owned by the caller or by accounts that it created."""
    actor = caller.actor
    # Without a key, a tenant's head does not administer the workspaces of accounts it invited.
    if not (actor.is_server_admin or actor.has_key):
        cause = "only a server admin or a key holder may list a tenant's workspaces"
        raise Forbidden(cause, "admin_only")
    only_id = caller.credential.workspace_id
    return await repository.page_of_tenant(db, actor.id, query.after_id(), query.rows, only_id)
