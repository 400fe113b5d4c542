"""One process's writers of a workspace queue here, not in the database.

So a busy workspace leaves the connection pool to the others, and its writers' trials do not
overtake each other.
"""

import asyncio
from weakref import WeakValueDictionary


class Turns:
    def __init__(self) -> None:
        self._queues: WeakValueDictionary[int, asyncio.Lock] = WeakValueDictionary()

    def at(self, workspace_id: int) -> asyncio.Lock:
        return self._queues.setdefault(workspace_id, asyncio.Lock())
