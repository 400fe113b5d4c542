"""What services work with: the process's resources, and one request's caller."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Literal, Self

from annotate_ws.config import Settings
from annotate_ws.core.access.optimistic import NeedsTransaction, Trial
from annotate_ws.core.access.response_cache import Renderings
from annotate_ws.core.access.snapshot import Standing
from annotate_ws.core.access.write_locks import Turns
from annotate_ws.core.auth.caller import OPERATOR, Caller
from annotate_ws.core.auth.rate_limit import RateLimit
from annotate_ws.core.oidc.provider import Provider
from annotate_ws.core.precondition import Precondition
from annotate_ws.core.subscriptions import Watch
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.engine import SNAPSHOT, WRITE, Database
from annotate_ws.storage.files.store import FileStore

Api = Literal["typed", "legacy", "web", "cli"]


@dataclass(slots=True)
class Runtime:
    settings: Settings
    database: Database
    files: FileStore
    rate_limit: RateLimit
    renderings: Renderings
    turns: Turns = field(default_factory=Turns)
    watch: Watch = field(default_factory=Watch)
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
                Renderings(settings.reply_cache_bytes),
                provider=Provider(settings.oidc_issuer) if settings.oidc_issuer else None,
            )


@dataclass(slots=True)
class Context:
    runtime: Runtime
    caller: Caller
    api: Api
    precondition: Precondition | None = None

    # The rest is private to this class and to the read and write paths in `access/scope.py`.
    # The open transaction or optimistic attempt.
    _db: Connection | None = field(default=None, init=False)
    # Just looked up, as with the credential. The next optimistic attempt may start from it.
    _prefetched: Standing | None = field(init=False)
    # The next read or write is to be an optimistic attempt.
    _is_optimistic: bool = field(default=False, init=False)
    # While a response is rendered for the cache: the snapshot of each read that has finished.
    _snapshots_read: list[Standing] | None = field(default=None, init=False)

    @classmethod
    def for_operator(cls, runtime: Runtime) -> Self:
        """For a command or a background job, which has the database and needs no credential."""
        return cls(runtime, OPERATOR, "cli")

    def __post_init__(self) -> None:
        self._prefetched = self.caller.standing

    def check_version(self, version: int | None) -> None:
        if self.precondition:
            self.precondition.check(version)

    @asynccontextmanager
    async def transaction(
        self, *, snapshot: bool = False, writing_to: int | None = None
    ) -> AsyncIterator[Connection]:
        """Begin a transaction, or join the one that is open, so that operations compose."""
        if not snapshot:
            self.caller.require_to_write()
        self._prefetched, self._is_optimistic = None, False
        if isinstance(self._db, Trial):
            raise NeedsTransaction
        if self._db is not None:
            yield self._db
            return
        turn = nullcontext() if writing_to is None else self.runtime.turns.at(writing_to)
        async with turn, self.runtime.database.transaction(SNAPSHOT if snapshot else WRITE) as db:
            self._db = db
            try:
                yield db
            finally:
                self._db = None
        if writing_to is not None:
            self.runtime.watch.wrote(writing_to)
