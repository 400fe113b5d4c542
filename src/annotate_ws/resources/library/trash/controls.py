"""Which trash controls the web page shows. Each operation still checks permission itself."""

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.context import Context
from annotate_ws.resources.library.trash import repository


async def undoable(ctx: Context, workspace_id: int, item_ids: list[str]) -> set[str]:
    """Return the ids of those of these trashed items that the caller may restore or purge."""
    async with reading(ctx, workspace_id, ENTER) as read:
        found = [await repository.find(read.db, workspace_id, each) for each in item_ids]
        await read.view.load(entries := [entry for entry in found if entry])
    return {
        entry["id"]
        for entry in filter(read.view.sees, entries)
        if read.view.rights(entry).allows(Action.DELETE_CONTENT, entry["owner_id"])
    }
