"""Detecting a database that has stopped answering, as opposed to one that is only busy.

A closed connection fails by itself, but one whose server is frozen or cut off would wait for ever.
A statement timeout could not tell that from a large clone or the wait for a lock. So when calls
have had no answer for a while, the watchdog probes each host on a new connection. If none answers,
it closes the pool's connections, and calls fail at once until a probe succeeds.

It also closes the connections to a host that a failover has left unreachable or read-only.
"""

import asyncio
import time
from collections.abc import Callable, Iterable
from enum import Enum, auto

import structlog

from annotate_ws.storage.db.hosts import HostDriver, connect_to_host
from annotate_ws.storage.db.target import target_of
from annotate_ws.storage.db.url import Host

log = structlog.get_logger()

_SILENCE_SECONDS = 1
_POLL_SECONDS = 0.25
_FAILOVER_PROBE_SECONDS = 2


class _HostStatus(Enum):
    UNREACHABLE = auto()
    NO_WRITES = auto()
    WRITABLE = auto()


class Watchdog:
    def __init__(self, url: str, connect_seconds: float) -> None:
        self.database_is_unreachable = False
        self._target = target_of(url)
        self._connect_seconds = self._target.connect_seconds or connect_seconds
        self._waiting = 0
        self._silent_since = 0.0
        self._probed_at = time.monotonic()

    def began(self) -> None:
        """Note that a call has started to use the database. `ended` must follow."""
        if not self._waiting:
            self._silent_since = time.monotonic()
        self._waiting += 1

    def ended(self, *, answered: bool) -> None:
        self._waiting -= 1
        if answered:
            self._silent_since = time.monotonic()

    async def run(self, open_drivers: Callable[[], list[HostDriver]]) -> None:
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            if (
                self.database_is_unreachable
                or self._is_silent()
                or self._suspects_failover(open_drivers())
            ):
                self._act_on(await self._probe_hosts(), open_drivers())

    def _is_silent(self) -> bool:
        return self._waiting > 0 and time.monotonic() - self._silent_since > _SILENCE_SECONDS

    def _suspects_failover(self, drivers: list[HostDriver]) -> bool:
        """Whether a probe is due because the pool has read-only connections, or several hosts."""
        return time.monotonic() - self._probed_at > _FAILOVER_PROBE_SECONDS and (
            len({each.host for each in drivers}) > 1 or any(each.is_read_only() for each in drivers)
        )

    def _act_on(self, statuses: dict[Host, _HostStatus], drivers: list[HostDriver]) -> None:
        self._probed_at = time.monotonic()
        if set(statuses.values()) != {_HostStatus.UNREACHABLE}:
            if self.database_is_unreachable:
                log.info("the database answers again")
            self.database_is_unreachable = False
            self._silent_since = time.monotonic()
            _drop(each for each in drivers if _is_on_wrong_host(each, statuses))
        elif self._is_silent() and not self.database_is_unreachable:
            log.error("the database does not answer")
            self.database_is_unreachable = True
            _drop(drivers)

    async def _probe_hosts(self) -> dict[Host, _HostStatus]:
        hosts = self._target.hosts
        return dict(zip(hosts, await asyncio.gather(*map(self._probe, hosts)), strict=True))

    async def _probe(self, host: Host) -> _HostStatus:
        """Run a query on a new connection. A host that answers with an error is still reachable."""
        try:
            # Connecting is not enough: a pooler accepts by itself, but must pass a query on.
            async with asyncio.timeout(self._connect_seconds):
                driver = await connect_to_host(self._target, host, self._connect_seconds)
                try:
                    await driver.execute("SELECT 1")
                    return _HostStatus.NO_WRITES if driver.is_read_only() else _HostStatus.WRITABLE
                finally:
                    driver.terminate()
        except OSError:
            return _HostStatus.UNREACHABLE
        except Exception as refusal:
            log.warning("the database refuses new connections", cause=type(refusal).__name__)
            return _HostStatus.NO_WRITES


def _is_on_wrong_host(driver: HostDriver, statuses: dict[Host, _HostStatus]) -> bool:
    return statuses[driver.host] is _HostStatus.UNREACHABLE or (
        driver.is_read_only() and _HostStatus.WRITABLE in statuses.values()
    )


def _drop(drivers: Iterable[HostDriver]) -> None:
    for driver in drivers:
        driver.terminate()
