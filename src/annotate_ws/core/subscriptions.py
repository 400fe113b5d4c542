"""The event streams of one process that have caught up and wait for their workspace to change.

Each waits here as a `Subscriber`. One background job, `resources/feed/events/fan_out.py`, polls for
changes on behalf of them all and wakes each with a `StreamUpdate`.
"""

import asyncio
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from annotate_ws.core.access.permissions import Access


class SerialisedEvent(NamedTuple):
    """An event as JSON. `cursor` repeats the one in the JSON, so that it can be replaced there."""

    revision: int
    occurred_at: datetime
    cursor: str
    json: str


class StreamUpdate(NamedTuple):
    """The events to send a reader, up to the revision of `access`. Their view has not changed."""

    access: Access
    events: Sequence[SerialisedEvent] = ()


@dataclass(eq=False, slots=True)
class Subscriber:
    """A stream that has sent every event up to the revision of `access`, where `cursor` points."""

    access: Access
    cursor: str
    # If the credential is an OpenID provider's token: the keys that it was last verified with.
    provider_keys: object
    result: asyncio.Future[StreamUpdate | None] = field(default_factory=asyncio.Future)

    def wake(self, update: StreamUpdate | None) -> None:
        """Wake the stream, unless it was woken already. With None, it must read the feed itself."""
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

    def workspace_ids(self) -> list[int]:
        """Return the ids of the workspaces that have subscribers."""
        return list(self._waiting)

    def subscribers(self, workspace_ids: Iterable[int]) -> list[Subscriber]:
        return [subscriber for each in workspace_ids for subscriber in self._waiting.get(each, ())]

    def notify_written(self, workspace_id: int) -> None:
        """Report a commit by this process, so that subscribers need not wait for the next poll."""
        if workspace_id in self._waiting:
            self._written.set()

    async def until_written(self, at_most: float) -> None:
        """Wait until this process writes to a workspace with subscribers, or `at_most` seconds."""
        with suppress(TimeoutError):
            async with asyncio.timeout(at_most):
                await self._written.wait()
        self._written.clear()

    def is_time_to_check(self, every: float) -> bool:
        """Return True at most once in `every` seconds."""
        if is_time := (now := time.monotonic()) - self._checked_at >= every:
            self._checked_at = now
        return is_time

    def close(self) -> None:
        """End every stream, so that none holds up a shutdown. Safe in a signal handler."""
        self.closed = True
