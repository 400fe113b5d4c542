"""Removing the events that are older than the operator wants to keep."""

from annotate_ws.core.access.scope import system_writes
from annotate_ws.core.context import Context, Runtime
from annotate_ws.resources.feed.events import repository
from annotate_ws.resources.spaces.mirrors import repository as mirrors

# The workspace's writers wait for each batch.
_BATCH = 2000


async def prune_feeds(runtime: Runtime) -> None:
    if (days := runtime.settings.feed_retention_days) is None:
        return
    async with runtime.database.connection() as db:
        workspace_ids = await repository.with_old_events(db, days)
    for workspace_id in workspace_ids:
        while await _prune_some(runtime, workspace_id, days) == _BATCH:
            pass


async def _prune_some(runtime: Runtime, workspace_id: int, days: float) -> int:
    async with system_writes(Context.for_operator(runtime), [workspace_id]) as opened:
        if not opened:  # The workspace has been deleted meanwhile.
            return 0
        db = opened[0].db
        pruned = await repository.prune(db, workspace_id, days, _BATCH)
        if mirrored := [event for event in pruned if event["content_revision"]]:
            await mirrors.prune_up_to(db, workspace_id, *mirrored[-1])
    return len(pruned)
