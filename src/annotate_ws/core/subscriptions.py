"""The streams of one process that have caught up, and wait for their workspace to change."""

import asyncio
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from annotate_ws.core.access.permissions import Access


class Worded(NamedTuple):
    """An event as JSON, with the cursor that stands in it."""

    revision: int
    occurred_at: datetime
    cursor: str
    json: str


class News(NamedTuple):
    """All that a reader is told up to the revision of `access`. Their view is as it was."""

    access: Access
    events: Sequence[Worded] = ()


@dataclass(eq=False, slots=True)
class Waiter:
    """A reader who has been told all up to the revision of `access`, where `cursor` points."""

    access: Access
    cursor: str
    # For a provider's token: the keys that it was last verified with.
    provider_keys: object
    answer: asyncio.Future[News | None] = field(default_factory=asyncio.Future)

    def tell(self, news: News | None) -> None:
        """With None, the reader must look for themselves."""
        if not self.answer.done():
            self.answer.set_result(news)


class Watch:
    def __init__(self) -> None:
        self.closed = False
        self._waiting: dict[int, set[Waiter]] = {}
        self._written = asyncio.Event()
        self._checked_at = time.monotonic()

    async def wait(self, waiter: Waiter) -> News | None:
        workspace_id = waiter.access.standing.workspace_id
        waiters = self._waiting.setdefault(workspace_id, set())
        waiters.add(waiter)
        try:
            return await waiter.answer
        finally:
            waiters.remove(waiter)
            if not waiters:
                del self._waiting[workspace_id]

    def watched(self) -> list[int]:
        return list(self._waiting)

    def waiters(self, workspace_ids: Iterable[int]) -> list[Waiter]:
        return [waiter for each in workspace_ids for waiter in self._waiting.get(each, ())]

    def wrote(self, workspace_id: int) -> None:
        """After a commit in this process, which then need not be waited for."""
        if workspace_id in self._waiting:
            self._written.set()

    async def until_written(self, at_most: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(at_most):
                await self._written.wait()
        self._written.clear()

    def is_time_to_check(self, every: float) -> bool:
        """True once in so many seconds."""
        if is_time := (now := time.monotonic()) - self._checked_at >= every:
            self._checked_at = now
        return is_time

    def close(self) -> None:
        """End every stream, so that none holds up a shutdown. Safe in a signal handler."""
        self.closed = True
