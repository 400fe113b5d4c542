"""Waiting for background work, with a deadline that only a hang would reach."""

import asyncio
import inspect
from collections.abc import Callable
from typing import Any

DEADLINE_SECONDS = 60


async def eventually(probe: Callable[[], Any]) -> Any:
    """The first true result of `probe`, which may be asynchronous."""
    async with asyncio.timeout(DEADLINE_SECONDS):
        while True:
            result = probe()
            if result := await result if inspect.isawaitable(result) else result:
                return result
            await asyncio.sleep(0.02)
