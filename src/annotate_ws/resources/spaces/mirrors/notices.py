"""Events in a mirror about changes to its master, and in a master about changes to a mirror."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import Write, system_writes, writing
from annotate_ws.core.context import Context
from annotate_ws.resources.spaces.mirrors import repository

# The prefix of `exact_type` in a mirror's event about its master's doctypes or doctags.
MASTER_EVENT_PREFIX = "master."


@asynccontextmanager
async def writing_labels(ctx: Context, workspace_id: int, action: Action) -> AsyncIterator[Write]:
    """Open a write to doctypes or doctags, and record its events in each mirror too.

    The documents that a mirror shows refer to its master's doctypes and doctags.
    """
    async with writing(ctx, workspace_id, action) as write:
        yield write
        if changes := [event["type"] for event in write.events if event["source_id"] is None]:
            await _record_in_mirrors(ctx, write, changes)


async def _record_in_mirrors(ctx: Context, write: Write, changes: list[str]) -> None:
    if not (mirrors := await repository.page(write.db, write.workspace_id, limit=None)):
        return
    async with system_writes(ctx, [mirror.id for mirror in mirrors]) as in_mirrors:
        for mirror, there in zip(mirrors, in_mirrors, strict=True):
            # Under the original event type, a client would take this for a change to the mirror's
            # own doctype or doctag with that id.
            for change in changes:
                there.record(
                    "workspace.updated", mirror.id, mirror, exact_type=MASTER_EVENT_PREFIX + change
                )


async def record_in_master(ctx: Context, write: Write, nearest_type: str, exact_type: str) -> None:
    """If the workspace is a mirror, record an event about it in its master.

    `nearest_type` is the released event type that is closest to `exact_type`.
    """
    if master_id := write.access.snapshot.master_id:
        async with system_writes(ctx, [master_id]) as [there]:
            there.record(nearest_type, write.workspace_id, exact_type=exact_type)
