"""What services work with: the process's resources, and one request's caller."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Literal, Self

from annotate_ws.config import Settings
from annotate_ws.core.access.renderings import Renderings
from annotate_ws.core.access.repository import snapshots
from annotate_ws.core.access.standing import Standing
from annotate_ws.core.access.trial import NeedsTransaction, Trial
from annotate_ws.core.access.turns import Turns
from annotate_ws.core.auth.caller import Caller
from annotate_ws.core.auth.rate_limit import RateLimit
from annotate_ws.core.oidc.provider import Provider
from annotate_ws.core.precondition import Precondition
from annotate_ws.core.watch import Watch
from annotate_ws.kit.errors import NotFound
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
    # Just looked up, as with the credential, and not yet the ground of any read or write.
    unused_standing: Standing | None = field(init=False)
    # That of the latest read.
    last_standing: Standing | None = field(default=None, init=False)
    # The next read or write is to be a trial.
    is_optimistic: bool = field(default=False, init=False)
    _db: Connection | None = None

    def __post_init__(self) -> None:
        self.unused_standing = self.caller.standing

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
        self.unused_standing, self.is_optimistic = None, False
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

    @property
    def may_try(self) -> bool:
        return self._db is None and self.runtime.database.has_sessions

    @asynccontextmanager
    async def trial(self, workspace_id: int) -> AsyncIterator[Trial]:
        standing, self.unused_standing, self.is_optimistic = self.unused_standing, None, False
        async with self.runtime.database.connection() as db:
            if standing is None or standing.workspace_id != workspace_id:
                standing = await snapshots.standing(db, self.caller.actor.id, workspace_id)
            if standing is None:
                raise NotFound("workspace")
            self._db = trial = Trial(db, standing)
            try:
                yield trial
            finally:
                self._db = None
