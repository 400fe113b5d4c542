"""What a service function works with: the process's resources, and one request's state."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Literal, Self

from annotate_ws.config import Settings
from annotate_ws.core.access.optimistic import NeedsTransaction, OptimisticAttempt
from annotate_ws.core.access.response_cache import ResponseCache
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.core.access.write_locks import WriteLocks
from annotate_ws.core.auth.caller import OPERATOR, Caller
from annotate_ws.core.auth.rate_limit import RateLimit
from annotate_ws.core.oidc.provider import Provider
from annotate_ws.core.precondition import Precondition
from annotate_ws.core.subscriptions import Subscriptions
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.engine import READ_ONLY, WRITE, Database
from annotate_ws.storage.files.store import FileStore

Api = Literal["typed", "legacy", "web", "cli"]


@dataclass(slots=True)
class Runtime:
    """The resources that all the requests of one process share."""

    settings: Settings
    database: Database
    files: FileStore
    rate_limit: RateLimit
    response_cache: ResponseCache
    write_locks: WriteLocks = field(default_factory=WriteLocks)
    subscriptions: Subscriptions = field(default_factory=Subscriptions)
    provider: Provider | None = None

    @classmethod
    @asynccontextmanager
    async def open(cls, settings: Settings) -> AsyncIterator[Self]:
        async with Database.open(settings) as database:
            yield cls(
                settings,
                database,
                FileStore(settings),
                RateLimit(settings.rate_limit_per_minute),
                ResponseCache(settings.reply_cache_bytes),
                provider=Provider(settings.oidc_issuer) if settings.oidc_issuer else None,
            )


@dataclass(slots=True)
class Context:
    """The first argument of a service function: who is calling, and any transaction in progress."""

    runtime: Runtime
    caller: Caller
    api: Api
    precondition: Precondition | None = None

    # The rest is private to this class and to the read and write paths in `access/scope.py`.
    # The open transaction or optimistic attempt.
    _db: Connection | None = field(default=None, init=False)
    # A snapshot that was just looked up, usually together with the credential. The next optimistic
    # attempt may start from it, which saves a query.
    _prefetched: AccessSnapshot | None = field(init=False)
    # The next read or write is to be an optimistic attempt.
    _is_optimistic: bool = field(default=False, init=False)
    # While a response is rendered for the cache: the snapshot of each read that has finished.
    _snapshots_read: list[AccessSnapshot] | None = field(default=None, init=False)

    @classmethod
    def for_operator(cls, runtime: Runtime) -> Self:
        """Return a context with all rights and no credential, for a command or a background job."""
        return cls(runtime, OPERATOR, "cli")

    def __post_init__(self) -> None:
        self._prefetched = self.caller.snapshot

    def check_version(self, version: int | None) -> None:
        """Raise if the caller's precondition rules out this version. None means no resource."""
        if self.precondition:
            self.precondition.check(version)

    @asynccontextmanager
    async def transaction(
        self, *, read_only: bool = False, writing_to: int | None = None
    ) -> AsyncIterator[Connection]:
        """Begin a transaction, or join the one that is open, so that operations compose.

        With `writing_to`, it first waits for this process's write lock on that workspace, and wakes
        the workspace's streams after the commit.
        """
        if not read_only:
            self.caller.require_to_write()
        self._prefetched, self._is_optimistic = None, False
        if isinstance(self._db, OptimisticAttempt):
            raise NeedsTransaction
        if self._db is not None:
            yield self._db
            return
        lock = (
            nullcontext()
            if writing_to is None
            else self.runtime.write_locks.for_workspace(writing_to)
        )
        async with lock, self.runtime.database.transaction(READ_ONLY if read_only else WRITE) as db:
            self._db = db
            try:
                yield db
            finally:
                self._db = None
        if writing_to is not None:
            self.runtime.subscriptions.notify_written(writing_to)
