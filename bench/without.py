"""Runs `annotate-ws` with one speed mechanism switched off: `python -m bench.without NAME serve`.

The service has no settings for this, so each mechanism is patched out. A patch fails if its target
no longer exists.
"""

import asyncio
import sys
from collections.abc import Callable, Sequence
from typing import Any
from unittest.mock import patch

import asyncpg

from annotate_ws.cli import main
from annotate_ws.core.access.write_locks import WriteLock
from annotate_ws.core.auth import service as auth
from annotate_ws.storage.db.batch_loader import BatchLoader
from annotate_ws.storage.db.hosts import HostDriver
from annotate_ws.storage.db.pool import Pool

_by_token = auth.by_token


def _by_token_without_snapshot(
    *arguments: Any, workspace_id: int | None = None, **options: Any
) -> Any:
    """Authenticate without `workspace_id`, so that no access snapshot is prefetched."""
    return _by_token(*arguments, **options)


async def _one_query_each(loader: BatchLoader, query: str, *arguments: Any) -> Any:
    """Run a look-up at once, as a batch of one."""
    async with vars(loader)["_connection"]() as db:
        return await db.tuples(query, *([each] for each in arguments))


async def _distinct_audience_keys(_: object, readers: Sequence[object], after: int) -> list[int]:
    """Give every stream its own key, so that none shares a read of the feed with another."""
    return list(range(len(readers)))


class _AsyncpgPool(Pool):
    """asyncpg's own pool, without the reset query that it runs when a connection is released."""

    def __init__(self, size: int, connect: Callable[[], Any]) -> None:
        super().__init__(size, connect)
        self._size = size
        self._pool: Any = None
        self._releases: set[Any] = set()

    async def acquire(self) -> HostDriver:
        async def skip_reset(_: object) -> None:
            pass

        if self._pool is None:
            create_pool: Any = asyncpg.create_pool  # Its stubs lack `connect` and `reset`.
            self._pool = create_pool(
                min_size=0,
                max_size=self._size,
                connect=lambda *_, **__: self._connect(),
                reset=skip_reset,
                connection_class=HostDriver,
            )
            await self._pool
        driver: HostDriver = await self._pool.acquire()
        return driver

    def release(self, driver: HostDriver) -> None:
        self._releases.add(task := asyncio.ensure_future(self._pool.release(driver)))
        task.add_done_callback(self._releases.discard)


# For each mechanism: what to replace, relative to `annotate_ws`, and with what.
REPLACEMENTS: dict[str, tuple[str, object]] = {
    "optimistic-attempts": ("core.access.scope._OPTIMISTIC_ATTEMPTS", 0),
    "prefetched-snapshot": ("core.auth.service.by_token", _by_token_without_snapshot),
    "batch-loader": ("storage.db.batch_loader.BatchLoader.rows", _one_query_each),
    "write-locks": ("core.access.write_locks.WriteLocks.for_workspace", lambda *_: WriteLock()),
    "updated-snapshot": ("core.access.write_locks.WriteLock.updated_snapshot", lambda *_: None),
    "binder": ("http.typed.binding.Binding.arguments", lambda *_: None),
    "route-index": ("http.typed.route_index.install", lambda _: None),
    "own-pool": ("storage.db.engine.Pool", _AsyncpgPool),
    "gc-settings": ("kit.gc_settings.apply", lambda: None),
    "fan-out": ("resources.feed.events.audiences.audience_keys", _distinct_audience_keys),
}

if __name__ == "__main__":
    target, replacement = REPLACEMENTS[sys.argv.pop(1)]
    patch(f"annotate_ws.{target}", replacement).start()
    main()
