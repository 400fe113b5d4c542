"""Removing the events that are older than the operator wants to keep."""

from annotate_ws.core.access import repository as access
from annotate_ws.core.context import Runtime
from annotate_ws.resources.events import repository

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
    async with runtime.database.transaction() as db:
        await access.lock(db, workspace_id)
        return await repository.prune(db, workspace_id, days, _BATCH)
