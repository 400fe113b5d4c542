"""The calls about whole workspaces."""

from annotate_ws.core.access.response_cache import CachedResponse
from annotate_ws.core.access.scope import cached_response
from annotate_ws.core.context import Context
from annotate_ws.http.transport.json import dump, dump_between
from annotate_ws.kit.errors import Invalid
from annotate_ws.legacy import shapes, values
from annotate_ws.legacy.params import FieldMap, Params
from annotate_ws.resources.identity.accounts import service as accounts
from annotate_ws.resources.library.sharing import received
from annotate_ws.resources.queries.details import service as workspace_details
from annotate_ws.resources.spaces.workspace_flows import creation
from annotate_ws.resources.spaces.workspace_flows import service as workspace_flows
from annotate_ws.resources.spaces.workspaces import service
from annotate_ws.resources.spaces.workspaces.schemas import WorkspaceCreate, WorkspaceQuery

_NEW: FieldMap = {
    "name": ("name", values.text),
    "about": ("about", values.text),
    "master_id": ("mirror", lambda value: values.number(value) or None),
}


async def named_or_shared(ctx: Context, params: Params) -> int | None:
    """Return the workspace in `ws`, or else the one that holds a shared folder named in `p`.

    None means the acting user's private workspace.
    """
    if params.workspace_id is None and params.parent_id:
        return await received.workspace_of_shared_folder(ctx, params.parent_id)
    return params.workspace_id


async def create(ctx: Context, params: Params) -> str:
    workspace = await creation.create_or_mirror(ctx, params.build(WorkspaceCreate, _NEW))
    return f"OK {workspace.id}"


async def details(ctx: Context, params: Params) -> bytes:
    workspace_id = params.workspace_id
    if workspace_id is None and (workspace_id := await accounts.private_workspace_id(ctx)) is None:
        raise Invalid("ws: is required, since the user has no private workspace")
    all_members = params.is_on("listall")

    async def render() -> CachedResponse:
        found = await workspace_details.get(ctx, workspace_id, all_members=all_members)
        return CachedResponse(dump(shapes.write_details(found)))

    return (await cached_response(ctx, workspace_id, ("legacy details", all_members), render)).body


async def list_joined(ctx: Context, params: Params) -> bytes:
    async with ctx.transaction(read_only=True):
        joined = (await service.page(ctx, WorkspaceQuery().unlimited())).items
        private_id = await accounts.private_workspace_id(ctx)
    me = ctx.caller.actor.email
    return dump(
        {
            "own": [shapes.write_info(each) for each in joined if each.owner == me],
            "others": [shapes.write_info(each) for each in joined if each.owner != me],
            "hasprivate": int(private_id is not None),
        }
    )


async def list_all(ctx: Context, params: Params) -> bytes:
    page = await service.page(ctx, WorkspaceQuery(scope="all").unlimited())
    return await dump_between(
        b"[", page.items, lambda some: [*map(shapes.write_summary, some)], b"]"
    )


async def delete(ctx: Context, params: Params) -> str:
    # Only this call requires `ws`: a forgotten parameter must not delete the private workspace.
    await workspace_flows.delete(ctx, params.required("ws", values.number))
    return "OK"
