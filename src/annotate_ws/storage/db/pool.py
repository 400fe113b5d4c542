"""The connection pool of one process.

It replaces asyncpg's pool, which starts a task and a timer at each release. That costs a tenth of a
short call's time.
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
        # Each idle connection, with the time at which it became idle. The latest is reused first,
        # so that spare ones reach `_IDLE_SECONDS` and are closed.
        self._idle: deque[tuple[HostDriver, float]] = deque()
        # Maps each connection in use to whether it may be reused afterwards.
        self._in_use: dict[HostDriver, bool] = {}

    async def acquire(self) -> HostDriver:
        await self._capacity.acquire()
        try:
            driver = self._latest_idle() or await self._connect()
        except BaseException:
            self._capacity.release()
            raise
        self._in_use[driver] = True
        return driver

    def release(self, driver: HostDriver) -> None:
        """Return a connection. One in a transaction is closed, which rolls back with no waiting."""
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
        """Stop reusing existing connections: close idle ones now, and others on their return."""
        self._in_use = dict.fromkeys(self._in_use, False)
        while self._idle:
            self._idle.pop()[0].terminate()

    def _latest_idle(self) -> HostDriver | None:
        while self._idle:
            driver, _ = self._idle.pop()
            if not driver.is_closed():
                return driver
        return None
