"""Fetching the events that a reader might see, without reading all that are hidden from them."""

from annotate_ws.core.access.flags import ContentVisibility
from annotate_ws.core.access.scope import Read
from annotate_ws.resources.feed.events import repository
from annotate_ws.resources.feed.events.cursors import FeedPosition
from annotate_ws.resources.feed.events.repository import CandidateQuery, FeedRow
from annotate_ws.resources.library.content.repository.lists import folders_below

# Fetching and checking one candidate costs about as much as looking up this many in an index.
_LOOKUPS_PER_CANDIDATE = 12
_MIN_LOOKUP_LIMIT = 1000
# A scan reads this many events for each one wanted, so it succeeds if one event in this many is a
# candidate.
_SCAN_FACTOR = 20


class Candidates:
    """Chooses the query for each batch of one reader's candidates. All give the same feed.

    A reader whose role shows all content, or who reads a mirror, reads in order. For any other,
    events about shared items are found by a short scan if they are common, and by index if they are
    few. If neither works, that reader too reads in order.
    """

    def __init__(self, read: Read, position: FeedPosition) -> None:
        self._read, self._position = read, position
        access = read.access
        self._can_narrow = (
            access.visibility is not ContentVisibility.ALL_CONTENT and not access.snapshot.master_id
        )
        self._shared_item_ids = [
            grant.item_id for grant, _ in position.reader_history.revealing_shares
        ]
        # The revisions of the events that the reader's shares may show. None until looked up.
        self._shared_revisions: list[int] | None = None if self._shared_item_ids else []
        # The row limit at which a look-up last gave up. The next needs more than twice as much.
        self._failed_limit = 0

    async def fetch(self, last: FeedRow | None, count: int) -> list[FeedRow]:
        """Returns up to `count` candidates after `last`, and fewer only at the end of the feed."""
        db, access, reader_history = self._read.db, self._read.access, self._position.reader_history
        after = last["revision"] if last else self._position.revision
        query = CandidateQuery(
            access, after, count, reader_history.start, reader_history.role_start
        )
        if not self._can_narrow or access.snapshot.revision - after <= count:
            return await repository.in_order(db, query)
        if self._shared_revisions is None and after >= reader_history.start:
            until = after + count * _SCAN_FACTOR
            rows = await repository.scan_own_or_shared(db, query, self._shared_item_ids, until)
            if len(rows) == count or until >= access.snapshot.revision:
                return rows
        limit = max(count * _LOOKUPS_PER_CANDIDATE, _MIN_LOOKUP_LIMIT)
        if self._shared_revisions is None and limit > 2 * self._failed_limit:
            self._shared_revisions, self._failed_limit = (
                await self._look_up_shared(after, limit),
                limit,
            )
        if self._shared_revisions is None:
            return await repository.in_order(db, query)
        return await repository.own_or_listed(db, query, self._shared_revisions)

    async def _look_up_shared(self, after: int, limit: int) -> list[int] | None:
        """Returns the revisions that shares may show, or None if that would read `limit` rows."""
        db, workspace_id = self._read.db, self._read.workspace_id
        revealing_shares, start = (
            self._position.reader_history.revealing_shares,
            self._position.reader_history.start,
        )
        item_ids = [*self._shared_item_ids]
        roots = [
            grant.item_id
            for grant, visibility in revealing_shares
            if visibility is ContentVisibility.ALL_CONTENT
        ]
        if roots and after < start:
            # An event from before `start` is checked by where its item is now, which its stored
            # path may not say. So look up each item that is now below a shared folder.
            item_ids += (folder_ids := await folders_below(db, workspace_id, roots, limit))
            item_ids += await repository.documents_in(db, workspace_id, folder_ids, limit)
        if len(item_ids) >= limit:
            return None
        return await repository.revisions_about(db, [*{*item_ids}], roots, after, limit)
