"""The streams of one process that are waiting for a workspace to change."""

import asyncio
from contextlib import suppress


class Watch:
    def __init__(self) -> None:
        self.closed = False
        self._waiting: dict[asyncio.Event, tuple[int, int]] = {}

    async def wait(self, workspace_id: int, revision: int, seconds: float) -> None:
        """Return when the workspace has left `revision`, or after `seconds`."""
        changed = asyncio.Event()
        self._waiting[changed] = workspace_id, revision
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(changed.wait(), seconds)
        finally:
            del self._waiting[changed]

    def watched(self) -> list[int]:
        return list({workspace_id for workspace_id, _ in self._waiting.values()})

    def wake(self, revisions: dict[int, int]) -> None:
        for changed, (workspace_id, revision) in self._waiting.items():
            if self.closed or revisions.get(workspace_id) != revision:
                changed.set()

    def close(self) -> None:
        """End every stream, so that none holds up a shutdown. Safe in a signal handler."""
        self.closed = True
