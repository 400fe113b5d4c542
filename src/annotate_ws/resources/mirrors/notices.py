"""A change to a master or a mirror that shows in the other gets an event there too."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from annotate_ws.core.access import repository as access
from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.core.access.scope import Write, publish, writing
from annotate_ws.core.context import Context
from annotate_ws.resources.mirrors import repository
from annotate_ws.resources.workspaces import repository as workspaces

OF_THE_MASTER = "master."


@asynccontextmanager
async def writing_labels(ctx: Context, workspace_id: int, action: Action) -> AsyncIterator[Write]:
    """A write to doctypes or doctags, which the documents in mirrors refer to."""
    async with writing(ctx, workspace_id, action) as write:
        yield write
        # Not under its own type: a mirror's copy would take it for the mirror's label of that id.
        if changes := [event["type"] for event in write.events if event["source_id"] is None]:
            for mirror_id in await access.lock_mirrors(write.db, workspace_id):
                mirror = await workspaces.get(write.db, mirror_id)
                async with beside(ctx, write, mirror_id) as there:
                    for change in changes:
                        exact_type = OF_THE_MASTER + change
                        there.record("workspace.updated", mirror_id, mirror, exact_type=exact_type)


@asynccontextmanager
async def writing_workspace(
    ctx: Context, workspace_id: int, action: Action
) -> AsyncIterator[Write]:
    """A write to a workspace itself, with its master locked first so that it can be told."""
    async with ctx.transaction(writing_to=workspace_id) as db:
        if master_id := await repository.master_id(db, workspace_id):
            await access.lock(db, master_id)
        async with writing(ctx, workspace_id, action) as write:
            yield write


async def tell_master(ctx: Context, write: Write, nearest_type: str, exact_type: str) -> None:
    if master_id := write.access.standing.master_id:
        async with beside(ctx, write, master_id) as there:
            there.record(nearest_type, write.workspace_id, exact_type=exact_type)


@asynccontextmanager
async def beside(ctx: Context, write: Write, other_id: int) -> AsyncIterator[Write]:
    """Events for another workspace, which is locked. The caller need not belong to it."""
    [standing] = await access.standings(write.db, ctx.caller.actor.id, [other_id])
    other = Write(write.db, Access(ctx.caller, standing))
    yield other
    await publish(ctx, other)
