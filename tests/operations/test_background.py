"""The chores end with the server."""

import asyncio
from contextlib import suppress

from annotate_ws.operations import background


async def test_a_chore_that_swallows_its_cancellation_is_still_stopped(monkeypatch):
    has_begun, tasks = asyncio.Event(), []

    async def chore(_):
        if not tasks:
            tasks.append(asyncio.current_task())
            has_begun.set()
            with suppress(asyncio.CancelledError):
                await asyncio.Future()

    monkeypatch.setattr(background, "_SECONDS_BETWEEN", {chore: 0.01})
    async with asyncio.timeout(20), background.running(None):
        await has_begun.wait()
    assert tasks[0].cancelled()
