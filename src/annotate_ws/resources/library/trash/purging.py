"""Deleting for good what is in the trash."""

from annotate_ws.core.access.repository import writes
from annotate_ws.core.context import Runtime
from annotate_ws.core.files import service as files
from annotate_ws.resources.library.content.repository import subtrees
from annotate_ws.resources.library.trash import repository
from annotate_ws.resources.library.trash.removal import spare_the_trashed
from annotate_ws.resources.spaces.shares import repository as shares
from annotate_ws.storage.db.connection import Connection

_BATCH = 100


async def purge(db: Connection, workspace_id: int, item_id: str) -> None:
    """The workspace must be locked. Readers were told when the thing was trashed."""
    await repository.forget(db, workspace_id, item_id)
    await spare_the_trashed(db, workspace_id, item_id)
    await shares.delete(db, workspace_id, "id", await subtrees.share_ids(db, workspace_id, item_id))
    await files.discard(db, (await subtrees.delete(db, workspace_id, item_id))[1])


async def purge_due(runtime: Runtime) -> bool:
    """Tells whether more may be due."""
    async with runtime.database.connection() as db:
        due = await repository.due(db, runtime.settings.trash_retention_days, _BATCH)
    for workspace_id, item_id, trashed_at in due:
        async with runtime.database.transaction() as db:
            await writes.lock(db, workspace_id)
            # Meanwhile it may have been restored, or even trashed again.
            entry = await repository.find(db, workspace_id, item_id)
            if entry and entry["trashed_at"] == trashed_at:
                await purge(db, workspace_id, item_id)
    return len(due) == _BATCH
