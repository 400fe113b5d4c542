"""Keeping the writers of one busy workspace from taking up the whole connection pool."""

import asyncio
from weakref import WeakValueDictionary

# One holds the workspace's lock, and the next waits for it in the database.
_WRITERS_WITH_A_CONNECTION = 2


class Turns:
    def __init__(self) -> None:
        self._queues: WeakValueDictionary[int, asyncio.Semaphore] = WeakValueDictionary()

    def at(self, workspace_id: int) -> asyncio.Semaphore:
        return self._queues.setdefault(workspace_id, asyncio.Semaphore(_WRITERS_WITH_A_CONNECTION))
