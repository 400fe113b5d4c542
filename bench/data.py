"""The data that the contenders work on. Bulk rows go in by SQL, and the rest through the core."""

import asyncio
import json
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, cycle, islice
from typing import Any

import asyncpg

from annotate_ws.config import Settings
from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context, Runtime
from annotate_ws.resources.identity.accounts import admin
from annotate_ws.resources.identity.accounts.schemas import AccountCreate
from annotate_ws.resources.identity.tokens import admin as token_admin
from annotate_ws.resources.spaces.workspace_flows import creation
from annotate_ws.resources.spaces.workspaces.schemas import WorkspaceCreate
from bench import content
from bench.load import CONNECTIONS, Call, Load, drive, require
from guard.versions import Version

_MEMBERS = """
    WITH added AS (
        INSERT INTO accounts (email)
        SELECT concat('member', n, '.', $1::int, '@example.com') FROM generate_series(2, $2) n
        RETURNING id, email),
    counted AS (UPDATE workspaces SET last_member_id = $2 WHERE id = $1)
    INSERT INTO members (workspace_id, id, account_id, email, role_id, first_name, last_name, sig)
    SELECT $1, 1 + row_number() OVER (), id, email, 1, 'First', 'Last', 'sig' FROM added
"""
_CROWD = """
    WITH owners AS (
        INSERT INTO accounts (email)
        SELECT concat('owner', n, '@example.com') FROM generate_series(1, $1) n
        RETURNING id, email),
    made AS (
        INSERT INTO workspaces (name, owner_id, owner) SELECT 'Other', id, email FROM owners
        RETURNING id, owner_id, owner),
    keys AS (INSERT INTO api_keys (account_id, secret) SELECT id, md5(random()::text) FROM owners),
    settings AS (INSERT INTO workspace_settings (workspace_id) SELECT id FROM made),
    copied_roles AS (
        INSERT INTO roles SELECT made.id, roles.id, name, flags FROM made, roles
        WHERE roles.workspace_id = 100000)
    INSERT INTO members (workspace_id, id, account_id, email, role_id)
    SELECT id, 1, owner_id, owner, 0 FROM made
"""
_EVENTS = "SELECT sum(revision) FROM workspaces"
_CROWD_OWNERS = "SELECT array_agg((id, owner_id, owner)) FROM workspaces WHERE name = 'Other'"
_FOLDER_OWNERS = "SELECT array_agg((id, owner_id)) FROM folders WHERE workspace_id = $1"
_ACCOUNTS = "SELECT array_agg((email, id)) FROM accounts WHERE email = ANY($1)"
_COLUMNS = "SELECT array_agg(column_name::text) FROM information_schema.columns WHERE table_name=$1"

# What `Store._found` does, in the release's own code, since today's expects newer tables.
_FOUND_BY_RELEASE = """
import json, sys
from annotate_ws.config import Settings
from bench.data import Store
settings = Settings(_env_file=None, database_url=sys.argv[1], data_dir=sys.argv[2])
print(json.dumps(Store(settings, sys.argv[1])._found(sys.argv[3:])))
"""

# A workspace's id, and its owner's address, key and token.
_Founded = tuple[int, str, str, str]


@dataclass(frozen=True)
class Place:
    """A workspace, with the credentials of its owner."""

    id: int
    email: str
    key: str
    token: str
    folders: int
    members: int

    def folder(self, number: int) -> str:
        return content.folder_id(self.id, number)

    def document(self, number: int) -> str:
        return content.document_id(self.id, number)


async def _add_account(runtime: Runtime, email: str) -> str:
    await admin.add_account(runtime.database, AccountCreate(email=email))
    return await token_admin.create_token(runtime.database, email, 24 * 3600)


class Store:
    def __init__(self, settings: Settings, url: str) -> None:
        self.url = url
        self._settings = settings
        self._accounts = 0
        self._made = Counter[tuple[str, int]]()

    def sql(self, query: str, *arguments: object) -> Any:
        return self._connected(lambda connection: connection.fetchval(query, *arguments))

    def place(self, folders: int = 20, members: int = 1) -> Place:
        """Folder n is the parent of folders 8n to 8n + 7, and folder 0 is the root."""
        return self.places(1, folders, members)[0]

    def places(self, count: int, folders: int = 20, members: int = 1) -> list[Place]:
        founded = self._found([self._new_address() for _ in range(count)])
        places = [Place(*each, folders, members) for each in founded]
        for place in places:
            self.folders(place, folders, inside=[None, *(n // 8 for n in range(1, folders))])
            self.sql(_MEMBERS, place.id, members)
        return places

    def folders(
        self,
        place: Place,
        count: int,
        *,
        inside: Sequence[int | None] = (0,),
        owners: Sequence[str] = (),
        days: int = 1,
        name: Callable[[int], str] = content.folder_name,
    ) -> range:
        """As `documents`. It returns their numbers, for `place.folder`."""
        numbers = self._next_numbers("folders", place, count)
        batch = content.Batch(place.id, numbers, name, inside, self._owners(place, owners), days)
        self._copy("folders", batch.folders(dict(self.sql(_FOLDER_OWNERS, place.id) or ())))
        return numbers

    def documents(
        self,
        place: Place,
        count: int,
        *,
        inside: Sequence[int | None] = (0,),
        owners: Sequence[str] = (),
        days: int = 1,
        name: Callable[[int], str] = content.document_name,
    ) -> range:
        """Add documents with no file and no event. It returns their numbers, for `place.document`.

        They go in turn to the folders numbered `inside` (None is the top level), and to the
        addresses in `owners`, or else to the place's. They span `days` from `content.FIRST_DAY`.
        """
        numbers = self._next_numbers("documents", place, count)
        batch = content.Batch(place.id, numbers, name, inside, self._owners(place, owners), days)
        self._copy("documents", batch.documents(dict(self.sql(_FOLDER_OWNERS, place.id) or ())))
        return numbers

    def user(self) -> tuple[str, str]:
        """The address and token of a new account."""

        async def add(email: str) -> tuple[str, str]:
            async with Runtime.open(self._settings) as runtime:
                return email, await _add_account(runtime, email)

        return asyncio.run(add(self._new_address()))

    def tables(self) -> list[str]:
        names = "SELECT array_agg(tablename) FROM pg_tables WHERE schemaname = 'public'"
        return list(self.sql(names))

    def crowd(self, workspaces: int) -> None:
        """Other people's workspaces, with one folder each."""
        self.sql(_CROWD, workspaces)
        batches = (
            content.Batch(workspace_id, range(1), content.folder_name, [None], [(owner, email)], 1)
            for workspace_id, owner, email in self.sql(_CROWD_OWNERS) or ()
        )
        self._copy("folders", chain.from_iterable(batch.folders({}) for batch in batches))

    def drive(self, calls: Sequence[Call], seconds: int) -> Load:
        """Load a server of this store. Every write that it answers must have left an event."""
        if all(call.method == "GET" for call in calls):
            return drive(calls, seconds)
        before = self.sql(_EVENTS)
        load = drive(calls, seconds)
        time.sleep(0.1)  # For the requests that wrk left in flight.
        writes = sum(call.method != "GET" for call in islice(cycle(calls), load.requests))
        # Those answered are not quite the first that were sent.
        require(self.sql(_EVENTS) - before >= writes - CONNECTIONS, "too few events were recorded")
        return load

    def settle(self) -> None:
        """Do now what would otherwise happen in the middle of someone's turn."""
        self.sql("VACUUM ANALYZE")
        self.sql("CHECKPOINT")

    def _new_address(self) -> str:
        self._accounts += 1
        return f"user{self._accounts}@example.com"

    def _next_numbers(self, table: str, place: Place, count: int) -> range:
        first = self._made[table, place.id]
        self._made[table, place.id] += count
        return range(first, first + count)

    def _owners(self, place: Place, emails: Sequence[str]) -> list[tuple[int, str]]:
        emails = emails or [place.email]
        ids = dict(self.sql(_ACCOUNTS, emails))
        return [(ids[email], email) for email in emails]

    def _copy(self, table: str, rows: Iterator[dict[str, Any]]) -> None:
        if first := next(rows, None):
            columns = self._columns(table, list(first))
            records = ([row[name] for name in columns] for row in chain([first], rows))
            self._connected(
                lambda db: db.copy_records_to_table(table, records=records, columns=columns)
            )

    def _columns(self, table: str, given: list[str]) -> list[str]:
        return given

    def _connected(self, work: Callable[[Any], Awaitable[Any]]) -> Any:
        async def run() -> Any:
            connection = await asyncpg.connect(self.url)
            try:
                return await work(connection)
            finally:
                await connection.close()

        return asyncio.run(run())

    def _found(self, emails: list[str]) -> list[_Founded]:
        async def found(runtime: Runtime, email: str) -> _Founded:
            token = await _add_account(runtime, email)
            key = await admin.create_key(runtime.database, email)
            ctx = Context(runtime, await auth.by_token(runtime, token), "cli")
            workspace = await creation.create_or_mirror(ctx, WorkspaceCreate(name="Bench"))
            return workspace.id, email, key.secret, token

        async def run() -> list[_Founded]:
            async with Runtime.open(self._settings) as runtime:
                return [await found(runtime, email) for email in emails]

        return asyncio.run(run())


class ReleaseStore(Store):
    """The release's database. For an account alone, take a place's: `user` runs today's code."""

    def __init__(self, settings: Settings, url: str, release: Version) -> None:
        super().__init__(settings, url)
        self._release = release

    def _columns(self, table: str, given: list[str]) -> list[str]:
        known = self.sql(_COLUMNS, table)
        return [name for name in given if name in known]

    def _found(self, emails: list[str]) -> list[_Founded]:
        arguments = ["-c", _FOUND_BY_RELEASE, self.url, str(self._settings.data_dir), *emails]
        output = self._release.run_python(*arguments, cwd=self._release.tree)
        return [tuple(each) for each in json.loads(output)]
