"""The connections of one process.

The driver's own pool starts a task and a timer at each release, which took a tenth of a short call.
"""

import asyncio
import time
from collections import deque
from collections.abc import Awaitable, Callable

from annotate_ws.storage.db.hosts import HostDriver

_IDLE_SECONDS = 300


class Pool:
    def __init__(self, size: int, connect: Callable[[], Awaitable[HostDriver]]) -> None:
        self._connect = connect
        self._capacity = asyncio.Semaphore(size)
        # Each with the time since when. The latest is used first, so that spare ones grow old.
        self._idle: deque[tuple[HostDriver, float]] = deque()
        # Each with whether it may be used again.
        self._in_use: dict[HostDriver, bool] = {}

    async def take(self) -> HostDriver:
        await self._capacity.acquire()
        try:
            driver = self._latest_idle() or await self._connect()
        except BaseException:
            self._capacity.release()
            raise
        self._in_use[driver] = True
        return driver

    def give_back(self, driver: HostDriver) -> None:
        """Closing is a rollback that needs no waiting."""
        now = time.monotonic()
        if self._in_use.pop(driver) and not driver.is_closed() and not driver.is_in_transaction():
            self._idle.append((driver, now))
        else:
            driver.terminate()
        if self._idle and now - self._idle[0][1] > _IDLE_SECONDS:
            self._idle.popleft()[0].terminate()
        self._capacity.release()

    def open_drivers(self) -> list[HostDriver]:
        drivers = (*self._in_use, *(driver for driver, _ in self._idle))
        return [driver for driver in drivers if not driver.is_closed()]

    def renew(self) -> None:
        """From now on, only new connections are handed out."""
        self._in_use = dict.fromkeys(self._in_use, False)
        while self._idle:
            self._idle.pop()[0].terminate()

    def _latest_idle(self) -> HostDriver | None:
        while self._idle:
            driver, _ = self._idle.pop()
            if not driver.is_closed():
                return driver
        return None
