"""Choosing how to fetch a search's candidates. Every way gives the same hits.

Common words are found by reading in order, and rare ones by the index. A workspace in which the
caller can see little is set apart, and all of that little is read.
"""

from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from math import isqrt

from annotate_ws.kit.terms import Word
from annotate_ws.resources.queries.search import repository
from annotate_ws.resources.queries.search.repository import Bounds, CandidateQuery, CandidateRow
from annotate_ws.resources.queries.search.workspaces import SearchedWorkspaces
from annotate_ws.storage.db.connection import Connection

# How many things the first round reads in order, in all workspaces together.
_FIRST_STRETCH = 400
_LONGEST_STRETCH = 100_000
_GROWTH = 4
# Each round by the index sorts all that matches anew, so these grow steeply.
_GROWTH_BY_INDEX = 16
_LARGEST_BATCH = 20_000
# Reading in order goes on while a page is likely within the root of its size times this.
_READ_FOR_ROOT_OF_PAGE = 800
# So many things with one of the words are read whole.
_FEW_WITH_WORD = 1600
# Walking down to a folder costs about this much less than fetching a candidate and tracing it.
_WALKED_FOR_EACH_FETCHED = 8
_MOST_FOLDERS_IN_BOUNDS = 20_000


class Planner:
    """Each fetches the candidates that follow those of the one before."""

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
        self._open_items: dict[int, list[str]] = {}
        self._stretch, self._is_in_order, self._is_done = _FIRST_STRETCH, True, False
        # Where the last round found something, and where things stand closest.
        self._met: set[int] = set()
        self._densest_id: int | None = None
        # For each workspace that the rounds have left, what fetches the rest of its candidates.
        self.set_apart: list[
            Callable[[CandidateRow | None, int], Awaitable[list[CandidateRow]]]
        ] = []

    async def go_on(self) -> bool:
        """Whether there is another round, which is then spared what the caller cannot see."""
        if self._is_done:
            return False
        for content_id in self._met:
            await self._bound(content_id)
        return bool(self._content_ids)

    async def fetch(self, missing: int) -> list[CandidateRow]:
        """In order, it reads no further than the `missing` hits seem to need."""
        most = self._batch * missing // self._page_size if self._is_in_order else self._batch
        item_ids = [item_id for there in self._open_items.values() for item_id in there]
        bounds = Bounds([*self._open_items], self._workspaces.account_id, item_ids)
        wanted = CandidateQuery(self._words, self._after, most, bounds)
        rows, end = await (self._in_order if self._is_in_order else self._by_index)(wanted)
        self._met = {row["workspace_id"] for row in (*rows, end) if row}
        if len(rows) == most:
            growth = _GROWTH if self._is_in_order else _GROWTH_BY_INDEX
            end, self._batch = rows[-1], min(self._batch * growth, _LARGEST_BATCH)
        if end:
            self._after = end["name"], end["id"]
        self._is_done = end is None
        return rows

    async def _in_order(
        self, wanted: CandidateQuery
    ) -> tuple[list[CandidateRow], CandidateRow | None]:
        each = max(self._stretch // len(self._content_ids), 1)
        rows, end = await repository.scan_in_order(self._db, self._content_ids, wanted, each)
        patience = isqrt(self._page_size) * _READ_FOR_ROOT_OF_PAGE
        is_rich = len(rows) * patience >= self._page_size * self._stretch
        self._is_in_order = is_rich or len(rows) == wanted.most
        self._stretch = min(self._stretch * _GROWTH, _LONGEST_STRETCH)
        self._densest_id = end["workspace_id"] if end else None
        return rows, end

    async def _by_index(self, wanted: CandidateQuery) -> tuple[list[CandidateRow], None]:
        db, content_ids, rows = self._db, self._content_ids, None
        if self._densest_id and self._words[1:]:
            word = await repository.rarest(db, self._densest_id, self._words)
            rows = await repository.by_one_word(db, content_ids, wanted, word, _FEW_WITH_WORD)
        if rows is None:
            rows = await repository.by_all_words(db, content_ids, wanted)
        return rows, None

    async def _bound(self, content_id: int) -> None:
        if (item_ids := self._open_items.get(content_id)) is None:
            most = min(self._batch * _WALKED_FOR_EACH_FETCHED, _MOST_FOLDERS_IN_BOUNDS)
            if (item_ids := await self._workspaces.open_items(content_id, most)) is None:
                return
            self._open_items[content_id] = item_ids
            # What made the batch grow may now be left out of it.
            self._batch = 2 * self._page_size if self._is_in_order else self._batch
        bounds = Bounds([content_id], self._workspaces.account_id, item_ids)
        if await repository.holds_fewer(self._db, bounds, self._stretch):
            self._content_ids.remove(content_id)
            del self._open_items[content_id]
            self.set_apart.append(partial(self._by_bounds, bounds, self._after))

    async def _by_bounds(
        self, bounds: Bounds, start: Sequence[str], last: CandidateRow | None, count: int
    ) -> list[CandidateRow]:
        after = (last["name"], last["id"]) if last else start
        return await repository.by_bounds(
            self._db, CandidateQuery(self._words, after, count, bounds)
        )
