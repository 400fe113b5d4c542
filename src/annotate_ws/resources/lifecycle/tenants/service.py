from annotate_ws.core.auth.caller import Caller
from annotate_ws.kit.errors import Forbidden
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.lifecycle.tenants import repository
from annotate_ws.resources.spaces.workspaces.schemas import Workspace
from annotate_ws.storage.db.connection import Connection


async def workspaces(db: Connection, caller: Caller, query: PageQuery) -> list[Workspace]:
    """Those that the caller and the accounts that it created own."""
    actor = caller.actor
    # Without a key, a tenant's head is not over the workspaces of the accounts that it invited.
    if not (actor.is_server_admin or actor.has_key):
        cause = "only a server admin or a key holder may list a tenant's workspaces"
        raise Forbidden(cause, "admin_only")
    only_id = caller.credential.workspace_id
    return await repository.page_of_workspaces(db, actor.id, query.after_id(), query.rows, only_id)
