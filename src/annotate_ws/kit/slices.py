"""Processing a long list in slices, yielding to the event loop so that other requests can run."""

import asyncio
import heapq
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from itertools import islice
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

SLICE = 200


async def in_slices(items: Sequence[Item]) -> AsyncIterator[Sequence[Item]]:
    for start in range(0, len(items), SLICE):
        if start:
            await asyncio.sleep(0)
        yield items[start : start + SLICE]


async def drain(items: list[Item]) -> AsyncIterator[list[Item]]:
    """Yield slices and remove them from the list. Freeing it all at once would also block."""
    while some := items[:SLICE]:
        del items[:SLICE]
        yield some
        if items:
            await asyncio.sleep(0)


async def convert_all(items: list[Item], convert: Callable[[Item], Result]) -> list[Result]:
    """Return `convert(item)` for each item. This empties `items`."""
    return [convert(item) async for some in drain(items) for item in some]


async def merge_sorted(
    runs: Iterable[deque[Item]], key: Callable[[Item], Any]
) -> AsyncIterator[list[Item]]:
    """Merge sorted runs and yield the result in slices, where `sorted` would block.

    This empties the runs.
    """

    def taken(run: deque[Item]) -> Iterable[Item]:
        while run:
            yield run.popleft()

    merged = heapq.merge(*map(taken, runs), key=key)
    while some := list(islice(merged, SLICE)):
        yield some
        await asyncio.sleep(0)
