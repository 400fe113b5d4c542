"""Ending tasks that would run for ever."""

import asyncio
from collections.abc import Collection

_SECONDS_TO_TIDY_UP = 1


async def stop(tasks: Collection[asyncio.Task[None]]) -> None:
    """Cancel the tasks until they end, since Python 3.11's `wait_for` can lose a cancellation."""
    while tasks:
        for task in tasks:
            task.cancel()
        _, tasks = await asyncio.wait(tasks, timeout=_SECONDS_TO_TIDY_UP)
