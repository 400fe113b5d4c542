"""One process's writers of a workspace queue here, not in the database.

So a busy workspace leaves the connection pool to the others, and its writers' trials do not
overtake each other.
"""

import asyncio
from datetime import datetime
from weakref import WeakValueDictionary

from annotate_ws.core.access.snapshot import Standing


class Turn(asyncio.Lock):
    """It lasts while someone holds it or waits for it."""

    # From this revision to the latest, the writers here have changed nothing but content.
    _since = 0
    _latest: tuple[int, datetime] | None = None

    def content_changed(self, before: Standing, revision: int, revised_at: datetime) -> None:
        if self._latest != (before.revision, before.revised_at):
            self._since = before.revision
        self._latest = revision, revised_at

    def brought_forward(self, standing: Standing | None) -> Standing | None:
        """What a standing from before the wait has become, if that can be told with no query."""
        if standing and self._latest and self._since <= standing.revision <= self._latest[0]:
            return standing._replace(revision=self._latest[0], revised_at=self._latest[1])
        return None


class Turns:
    def __init__(self) -> None:
        self._queues: WeakValueDictionary[int, Turn] = WeakValueDictionary()

    def at(self, workspace_id: int) -> Turn:
        return self._queues.setdefault(workspace_id, Turn())
