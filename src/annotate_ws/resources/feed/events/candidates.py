"""Fetching a reader's candidates without passing all that is hidden from them."""

from annotate_ws.core.access.flags import ContentVisibility
from annotate_ws.core.access.scope import Read
from annotate_ws.resources.feed.events import repository
from annotate_ws.resources.feed.events.cursors import FeedPosition
from annotate_ws.resources.feed.events.repository import CandidateQuery, FeedRow
from annotate_ws.resources.library.content.repository.lists import folders_below

# Looking up an event costs about this much less than fetching one and judging it.
_LOOKED_UP_FOR_EACH_JUDGED = 12
_LOOKED_UP_AT_LEAST = 1000
# What is shared is common if one event in so many is about it.
_COMMON = 20


class Candidates:
    """Those of shares are read in order if they are common, and looked up if they are few."""

    def __init__(self, read: Read, place: FeedPosition) -> None:
        self._read, self._place = read, place
        access = read.access
        self._is_narrow = (
            access.visibility is not ContentVisibility.ALL_CONTENT and not access.snapshot.master_id
        )
        self._given_ids = [grant.item_id for grant, _ in place.reader_history.revealing_shares]
        # The revisions that shares may show, once they are known.
        self._shared: list[int] | None = None if self._given_ids else []
        # The bound at which a look-up last gave up.
        self._tried = 0

    async def fetch(self, last: FeedRow | None, count: int) -> list[FeedRow]:
        db, access, reader_history = self._read.db, self._read.access, self._place.reader_history
        after = last["revision"] if last else self._place.revision
        wanted = CandidateQuery(
            access, after, count, reader_history.start, reader_history.role_start
        )
        if not self._is_narrow or access.snapshot.revision - after <= count:
            return await repository.in_order(db, wanted)
        if self._shared is None and after >= reader_history.start:
            until = after + count * _COMMON
            rows = await repository.nearby(db, wanted, self._given_ids, until)
            if len(rows) == count or until >= access.snapshot.revision:
                return rows
        most = max(count * _LOOKED_UP_FOR_EACH_JUDGED, _LOOKED_UP_AT_LEAST)
        if self._shared is None and most > 2 * self._tried:
            self._shared, self._tried = await self._look_up_shared(after, most), most
        if self._shared is None:
            return await repository.in_order(db, wanted)
        return await repository.own_or_among(db, wanted, self._shared)

    async def _look_up_shared(self, after: int, most: int) -> list[int] | None:
        """None if that would read `most` rows."""
        db, workspace_id = self._read.db, self._read.workspace_id
        revealing_shares, start = (
            self._place.reader_history.revealing_shares,
            self._place.reader_history.start,
        )
        item_ids = [*self._given_ids]
        roots = [
            grant.item_id
            for grant, visibility in revealing_shares
            if visibility is ContentVisibility.ALL_CONTENT
        ]
        if roots and after < start:
            # Earlier events go by where a thing is now, which their trails may not say.
            item_ids += (folder_ids := await folders_below(db, workspace_id, roots, most))
            item_ids += await repository.documents_in(db, workspace_id, folder_ids, most)
        if len(item_ids) >= most:
            return None
        return await repository.revisions_about(db, [*{*item_ids}], roots, after, most)
