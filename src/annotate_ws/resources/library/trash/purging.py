"""Permanently deleting items that are in the trash."""

from annotate_ws.core.access.scope import Write, system_writes
from annotate_ws.core.context import Context, Runtime
from annotate_ws.core.files import service as files
from annotate_ws.resources.library.content.repository import subtrees
from annotate_ws.resources.library.trash import repository
from annotate_ws.resources.library.trash.removal import detach_trashed_items
from annotate_ws.resources.spaces.shares import repository as shares

_BATCH = 100


async def purge(write: Write, item_id: str) -> None:
    """Permanently delete a trashed item. Its deletion events were recorded when it was trashed."""
    db, workspace_id = write.db, write.workspace_id
    await repository.delete_entry(db, workspace_id, item_id)
    await detach_trashed_items(db, workspace_id, item_id)
    await shares.delete(db, workspace_id, "id", await subtrees.share_ids(db, workspace_id, item_id))
    await files.discard(db, (await subtrees.delete(db, workspace_id, item_id))[1])


async def purge_due(runtime: Runtime) -> bool:
    """Purge a batch of items whose retention has ended, and return whether more may be due."""
    async with runtime.database.connection() as db:
        due = await repository.due(db, runtime.settings.trash_retention_days, _BATCH)
    for workspace_id, item_id, trashed_at in due:
        async with system_writes(Context.for_operator(runtime), [workspace_id]) as opened:
            for write in opened:
                # Meanwhile it may have been restored, or even trashed again.
                entry = await repository.find(write.db, workspace_id, item_id)
                if entry and entry["trashed_at"] == trashed_at:
                    await purge(write, item_id)
    return len(due) == _BATCH
