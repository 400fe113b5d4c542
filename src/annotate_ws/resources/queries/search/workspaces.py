"""The workspaces of one search, each entered only once there is cause."""

from collections import defaultdict
from contextlib import suppress

from annotate_ws.core.access.flags import ContentVisibility
from annotate_ws.core.access.scope import ENTER, Read, reading
from annotate_ws.core.context import Context
from annotate_ws.resources.library.content.repository.lists import folders_below
from annotate_ws.resources.library.sharing.received import NO_ACCESS
from annotate_ws.resources.queries.search import repository
from annotate_ws.storage.db.connection import Connection


class SearchedWorkspaces:
    def __init__(self, ctx: Context) -> None:
        self._ctx = ctx
        self.account_id = ctx.caller.actor.id
        # For each workspace that holds content, those that may show it to the caller.
        self.showing: dict[int, list[int]] = defaultdict(list)
        self.reads: dict[int, Read] = {}

    async def add_all(self, db: Connection) -> None:
        for row in await repository.workspaces_for(db, self.account_id):
            if self._ctx.caller.credential.covers(row["id"]):
                self.showing[row["content_id"]].append(row["id"])

    async def add(self, workspace_id: int) -> None:
        self.showing[(await self._open_read(workspace_id)).access.content_id].append(workspace_id)

    async def reads_showing(self, content_id: int) -> list[Read]:
        for workspace_id in self.showing[content_id]:
            with suppress(*NO_ACCESS):
                await self._open_read(workspace_id)
        return [self.reads[each] for each in self.showing[content_id] if each in self.reads]

    async def reachable_items(self, content_id: int, limit: int) -> list[str] | None:
        """Apart from the caller's own things, only these and their children can show there.

        None if all does, or if they are as many as `most`.
        """
        reads = await self.reads_showing(content_id)
        if any(read.view.sees_all for read in reads):
            return None
        if not reads:
            return []
        db = reads[0].db
        roots = [grant.item_id for read in reads for grant in await read.view.all_grants()]
        if any(read.access.visibility is ContentVisibility.ALL_CONTENT for read in reads):
            roots += [
                repository.TOP_LEVEL,
                *await repository.unrestricted_at_top(db, content_id, limit),
            ]
        item_ids = await folders_below(db, content_id, roots, limit) if roots else []
        return item_ids if len(item_ids) < limit else None

    async def _open_read(self, workspace_id: int) -> Read:
        if workspace_id not in self.reads:
            # It joins the search's snapshot, and so stays good for as long as that does.
            async with reading(self._ctx, workspace_id, ENTER) as read:
                self.reads[workspace_id] = read
        return self.reads[workspace_id]
