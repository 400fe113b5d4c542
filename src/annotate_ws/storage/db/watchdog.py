"""Telling a database that has gone silent from one that is only busy.

A closed connection fails by itself. One whose other end is frozen or cut off would wait for ever,
and no time limit on statements could tell that from a large clone or the wait for a lock.
"""

import asyncio
import time
from collections.abc import Callable

import asyncpg
import structlog

log = structlog.get_logger()

_SILENCE_SECONDS = 1
_PAUSE_SECONDS = 0.25


class Watchdog:
    def __init__(self, url: str, connect_seconds: float) -> None:
        self.database_is_away = False
        self._url = url
        self._connect_seconds = connect_seconds
        self._waiting = 0
        self._silent_since = 0.0

    def began(self) -> None:
        if not self._waiting:
            self._silent_since = time.monotonic()
        self._waiting += 1

    def ended(self, *, answered: bool) -> None:
        self._waiting -= 1
        if answered:
            self._silent_since = time.monotonic()

    async def run(self, drop_connections: Callable[[], None]) -> None:
        while True:
            await asyncio.sleep(_PAUSE_SECONDS)
            if self.database_is_away:
                if await self._answers():
                    log.info("the database answers again")
                    self.database_is_away = False
            elif self._is_silent() and not await self._answers() and self._is_silent():
                log.error("the database does not answer")
                self.database_is_away = True
                drop_connections()

    def _is_silent(self) -> bool:
        return self._waiting > 0 and time.monotonic() - self._silent_since > _SILENCE_SECONDS

    async def _answers(self) -> bool:
        """Whether a query on a new connection gets any answer. A refusal is one too."""
        try:
            # A pooler would accept the connection by itself, but must pass the query on.
            async with asyncio.timeout(self._connect_seconds):
                driver = await asyncpg.connect(self._url)
                try:
                    await driver.execute("SELECT 1")
                finally:
                    driver.terminate()
        except OSError:
            return False
        except Exception as refusal:
            log.warning("the database refuses new connections", cause=type(refusal).__name__)
        self._silent_since = time.monotonic()
        return True
