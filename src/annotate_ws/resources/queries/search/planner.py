"""Choosing how to fetch a search's candidates. Every strategy gives the same hits.

1. Scan items in name order, for as long as matches are frequent. This suits common words.
2. Then use the word index: for the rarest word alone if few items have it, or else for all words.
3. If the caller can see only a few items of a workspace, read all of those instead, separately.
"""

from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from math import isqrt

from annotate_ws.kit.terms import Word
from annotate_ws.resources.queries.search import repository
from annotate_ws.resources.queries.search.repository import (
    Bounds,
    CandidateQuery,
    CandidateRow,
    Position,
)
from annotate_ws.resources.queries.search.workspaces import SearchedWorkspaces
from annotate_ws.storage.db.connection import Connection

# How many rows of each table the first scan reads, divided among the workspaces.
_FIRST_SCAN_LENGTH = 400
_MAX_SCAN_LENGTH = 100_000
_GROWTH = 4
# Each batch from the index sorts all the matches again, so these batches grow faster.
_GROWTH_BY_INDEX = 16
_LARGEST_BATCH = 20_000
# Scanning goes on while a page is likely to fill within sqrt(page size) times this many rows.
_SCAN_BUDGET_FACTOR = 800
# If fewer items than this have the rarest word, they are all read and checked for the other words.
_RARE_WORD_LIMIT = 1600
# Fetching a candidate and its ancestors costs about as much as walking down to this many folders.
_FOLDERS_PER_CANDIDATE = 8
_MAX_FOLDERS_IN_BOUNDS = 20_000


class Planner:
    """Fetches one search's candidates in batches, each following the last by name and id."""

    def __init__(
        self,
        db: Connection,
        workspaces: SearchedWorkspaces,
        words: list[Word],
        after: Sequence[str],
        page_size: int,
    ) -> None:
        self._db, self._workspaces, self._page_size = db, workspaces, page_size
        self._words, self._after, self._batch = words, after, 2 * page_size
        self._content_ids = list(workspaces.showing)
        # For each workspace whose bounds are known, their item ids: see `Bounds`.
        self._reachable_items: dict[int, list[str]] = {}
        self._scan_length, self._is_in_order, self._is_done = _FIRST_SCAN_LENGTH, True, False
        # The workspaces in which the last batch found a candidate or ended its scan.
        self._reached_ids: set[int] = set()
        # The workspace in which the last scan ended, because its names are closest together. It is
        # sampled to guess the rarest word.
        self._densest_id: int | None = None
        # For each workspace that is now read separately, a `fill_page` fetcher of its remaining
        # candidates. The caller must run these after the last batch.
        self.separate_fetchers: list[
            Callable[[CandidateRow | None, int], Awaitable[list[CandidateRow]]]
        ] = []

    async def prepare_batch(self) -> bool:
        """Narrow the next batch to what the caller might see. Returns whether there is one."""
        if self._is_done:
            return False
        for content_id in self._reached_ids:
            await self._apply_bounds(content_id)
        return bool(self._content_ids)

    async def fetch(self, missing: int) -> list[CandidateRow]:
        """Returns the next batch. A scan's is scaled to the number of hits still `missing`."""
        limit = self._batch * missing // self._page_size if self._is_in_order else self._batch
        item_ids = [item_id for ids in self._reachable_items.values() for item_id in ids]
        bounds = Bounds([*self._reachable_items], self._workspaces.account_id, item_ids)
        query = CandidateQuery(self._words, self._after, limit, bounds)
        rows, end = await (self._in_order if self._is_in_order else self._by_index)(query)
        self._reached_ids = {row["workspace_id"] for row in (*rows, end) if row}
        if len(rows) == limit:
            growth = _GROWTH if self._is_in_order else _GROWTH_BY_INDEX
            end, self._batch = rows[-1], min(self._batch * growth, _LARGEST_BATCH)
        if end:
            self._after = end["name"], end["id"]
        self._is_done = end is None
        return rows

    async def _in_order(self, query: CandidateQuery) -> tuple[list[CandidateRow], Position | None]:
        """Scan, and choose whether to scan again. Returns the candidates and the scan's end."""
        length = max(self._scan_length // len(self._content_ids), 1)
        rows, end = await repository.scan_in_order(self._db, self._content_ids, query, length)
        budget = isqrt(self._page_size) * _SCAN_BUDGET_FACTOR
        is_within_budget = len(rows) * budget >= self._page_size * self._scan_length
        self._is_in_order = is_within_budget or len(rows) == query.limit
        self._scan_length = min(self._scan_length * _GROWTH, _MAX_SCAN_LENGTH)
        self._densest_id = end["workspace_id"] if end else None
        return rows, end

    async def _by_index(self, query: CandidateQuery) -> tuple[list[CandidateRow], None]:
        db, content_ids, rows = self._db, self._content_ids, None
        if self._densest_id and self._words[1:]:
            word = await repository.rarest(db, self._densest_id, self._words)
            rows = await repository.by_one_word(db, content_ids, query, word, _RARE_WORD_LIMIT)
        if rows is None:
            rows = await repository.by_all_words(db, content_ids, query)
        return rows, None

    async def _apply_bounds(self, content_id: int) -> None:
        """Limit later batches to the items that the caller might see in this workspace.

        If they are fewer than the next scan would read, the workspace is read separately instead.
        """
        if (item_ids := self._reachable_items.get(content_id)) is None:
            limit = min(self._batch * _FOLDERS_PER_CANDIDATE, _MAX_FOLDERS_IN_BOUNDS)
            if (item_ids := await self._workspaces.reachable_items(content_id, limit)) is None:
                return
            self._reachable_items[content_id] = item_ids
            # The batch may have grown because of hidden items, which the bounds now exclude.
            self._batch = 2 * self._page_size if self._is_in_order else self._batch
        bounds = Bounds([content_id], self._workspaces.account_id, item_ids)
        if await repository.fewer_in_bounds(self._db, bounds, self._scan_length):
            self._content_ids.remove(content_id)
            del self._reachable_items[content_id]
            self.separate_fetchers.append(partial(self._by_bounds, bounds, self._after))

    async def _by_bounds(
        self, bounds: Bounds, start: Sequence[str], last: CandidateRow | None, count: int
    ) -> list[CandidateRow]:
        after = (last["name"], last["id"]) if last else start
        return await repository.by_bounds(
            self._db, CandidateQuery(self._words, after, count, bounds)
        )
