"""Going through a long list a little at a time, so that other requests run in between."""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_SLICE = 200


async def in_slices(items: Sequence[Item]) -> AsyncIterator[Sequence[Item]]:
    for start in range(0, len(items), _SLICE):
        if start:
            await asyncio.sleep(0)
        yield items[start : start + _SLICE]


async def emptying(items: list[Item]) -> AsyncIterator[list[Item]]:
    """Take the slices out of the list, because freeing all at once would be a stall too."""
    while some := items[:_SLICE]:
        del items[:_SLICE]
        yield some
        if items:
            await asyncio.sleep(0)


async def converted(items: list[Item], convert: Callable[[Item], Result]) -> list[Result]:
    """This empties `items`."""
    return [convert(item) async for some in emptying(items) for item in some]
