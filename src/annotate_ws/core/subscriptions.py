"""The streams of one process that have caught up, and wait for their workspace to change."""

import asyncio
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from annotate_ws.core.access.permissions import Access


class SerialisedEvent(NamedTuple):
    """An event as JSON, with the cursor that stands in it."""

    revision: int
    occurred_at: datetime
    cursor: str
    json: str


class StreamUpdate(NamedTuple):
    """All that a reader is told up to the revision of `access`. Their view is as it was."""

    access: Access
    events: Sequence[SerialisedEvent] = ()


@dataclass(eq=False, slots=True)
class Subscriber:
    """A reader who has been told all up to the revision of `access`, where `cursor` points."""

    access: Access
    cursor: str
    # For a provider's token: the keys that it was last verified with.
    provider_keys: object
    result: asyncio.Future[StreamUpdate | None] = field(default_factory=asyncio.Future)

    def tell(self, update: StreamUpdate | None) -> None:
        """With None, the reader must look for themselves."""
        if not self.result.done():
            self.result.set_result(update)


class Subscriptions:
    def __init__(self) -> None:
        self.closed = False
        self._waiting: dict[int, set[Subscriber]] = {}
        self._written = asyncio.Event()
        self._checked_at = time.monotonic()

    async def wait(self, subscriber: Subscriber) -> StreamUpdate | None:
        workspace_id = subscriber.access.snapshot.workspace_id
        subscribers = self._waiting.setdefault(workspace_id, set())
        subscribers.add(subscriber)
        try:
            return await subscriber.result
        finally:
            subscribers.remove(subscriber)
            if not subscribers:
                del self._waiting[workspace_id]

    def watched(self) -> list[int]:
        return list(self._waiting)

    def subscribers(self, workspace_ids: Iterable[int]) -> list[Subscriber]:
        return [subscriber for each in workspace_ids for subscriber in self._waiting.get(each, ())]

    def notify_written(self, workspace_id: int) -> None:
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
