"""The workspaces that one search covers. Access to each is checked only when it is needed."""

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
        # By the id of a workspace that holds content: the ids of those that may show it to the
        # caller, which are itself or its mirrors.
        self.showing: dict[int, list[int]] = defaultdict(list)
        self.reads: dict[int, Read] = {}

    async def add_all(self, db: Connection) -> None:
        for row in await repository.workspaces_for(db, self.account_id):
            if self._ctx.caller.credential.covers(row["id"]):
                self.showing[row["content_id"]].append(row["id"])

    async def add(self, workspace_id: int) -> None:
        """Add one workspace. Raises a refusal if the caller cannot enter it."""
        self.showing[(await self._open_read(workspace_id)).access.content_id].append(workspace_id)

    async def reads_showing(self, content_id: int) -> list[Read]:
        """Returns a `Read` for each workspace that shows this content and admits the caller."""
        for workspace_id in self.showing[content_id]:
            with suppress(*NO_ACCESS):
                await self._open_read(workspace_id)
        return [self.reads[each] for each in self.showing[content_id] if each in self.reads]

    async def reachable_items(self, content_id: int, limit: int) -> list[str] | None:
        """Returns ids such that the caller sees only these items, their children and their own.

        Returns None if the caller sees everything, or if there would be `limit` ids or more.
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
            # This joins the search's transaction, so the `Read` stays valid until that ends.
            async with reading(self._ctx, workspace_id, ENTER) as read:
                self.reads[workspace_id] = read
        return self.reads[workspace_id]
