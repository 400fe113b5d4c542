"""Seeds the benchmark's databases: bulk rows by SQL, and the rest through the service's code."""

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
from bench.load import CONNECTIONS, Call, LoadResult, require, run_load
from guard.versions import Version

# Fills workspace $1 up to $2 members, each with a new account. Member 1 is the owner.
_ADD_MEMBERS = """
    WITH added AS (
        INSERT INTO accounts (email)
        SELECT concat('member', n, '.', $1::int, '@example.com') FROM generate_series(2, $2) n
        RETURNING id, email),
    counted AS (UPDATE workspaces SET last_member_id = $2 WHERE id = $1)
    INSERT INTO members (workspace_id, id, account_id, email, role_id, first_name, last_name, sig)
    SELECT $1, 1 + row_number() OVER (), id, email, 1, 'First', 'Last', 'sig' FROM added
"""
# Adds $1 accounts, each with a key and a workspace. The roles are copied from the database's first
# workspace, whose id is 100000.
_ADD_OTHER_WORKSPACES = """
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
_EVENT_COUNT = "SELECT sum(revision) FROM workspaces"
_OTHER_WORKSPACES = "SELECT array_agg((id, owner_id, owner)) FROM workspaces WHERE name = 'Other'"
_FOLDER_OWNERS = "SELECT array_agg((id, owner_id)) FROM folders WHERE workspace_id = $1"
_ACCOUNTS = "SELECT array_agg((email, id)) FROM accounts WHERE email = ANY($1)"
_COLUMNS = "SELECT array_agg(column_name::text) FROM information_schema.columns WHERE table_name=$1"

# Does what `Database._create_empty_workspaces` does, but runs on the release's code, because the
# current code may expect newer tables. So it must use the names that `bench/data.py` has in the
# latest release: `Store` and `_found` are those of 90a6352.
_RELEASE_SCRIPT = """
import json, sys
from annotate_ws.config import Settings
from bench.data import Store
settings = Settings(_env_file=None, database_url=sys.argv[1], data_dir=sys.argv[2])
print(json.dumps(Store(settings, sys.argv[1])._found(sys.argv[3:])))
"""

# A workspace's id, and its owner's email address, API key and token.
_NewWorkspace = tuple[int, str, str, str]


@dataclass(frozen=True)
class Workspace:
    """A seeded workspace, and the credentials that calls to it use: by default, its owner's."""

    id: int
    email: str
    key: str
    token: str
    # How many folders and members it was created with.
    folders: int
    members: int

    def folder(self, number: int) -> str:
        """Return the id of a seeded folder. They are numbered from 0, as documents are."""
        return content.folder_id(self.id, number)

    def document(self, number: int) -> str:
        return content.document_id(self.id, number)


async def _add_account(runtime: Runtime, email: str) -> str:
    await admin.add_account(runtime.database, AccountCreate(email=email))
    return await token_admin.create_token(runtime.database, email, 24 * 3600)


class Database:
    """One PostgreSQL database, with methods to seed and query it."""

    def __init__(self, settings: Settings, url: str) -> None:
        self.url = url
        self._settings = settings
        self._accounts = 0
        self._row_counts = Counter[tuple[str, int]]()

    def sql(self, query: str, *arguments: object) -> Any:
        """Run a statement on a new connection, and return the first value of its first row."""
        return self._with_connection(lambda connection: connection.fetchval(query, *arguments))

    def create_workspace(self, folders: int = 20, members: int = 1) -> Workspace:
        """Create a workspace with a new owner and a tree of folders.

        Folder 0 is the root, and the parent of any other folder n is folder n // 8.
        """
        return self.create_workspaces(1, folders, members)[0]

    def create_workspaces(self, count: int, folders: int = 20, members: int = 1) -> list[Workspace]:
        created = self._create_empty_workspaces([self._new_address() for _ in range(count)])
        workspaces = [Workspace(*each, folders, members) for each in created]
        for workspace in workspaces:
            parents = [None, *(n // 8 for n in range(1, folders))]
            self.add_folders(workspace, folders, inside=parents)
            self.sql(_ADD_MEMBERS, workspace.id, members)
        return workspaces

    def add_folders(
        self,
        workspace: Workspace,
        count: int,
        *,
        inside: Sequence[int | None] = (0,),
        owners: Sequence[str] = (),
        days: int = 1,
        name: Callable[[int], str] = content.folder_name,
    ) -> range:
        """Insert folders as `add_documents` does, and return their numbers."""
        numbers = self._next_numbers("folders", workspace, count)
        batch = content.Batch(
            workspace.id, numbers, name, inside, self._owners(workspace, owners), days
        )
        self._copy("folders", batch.folders(dict(self.sql(_FOLDER_OWNERS, workspace.id) or ())))
        return numbers

    def add_documents(
        self,
        workspace: Workspace,
        count: int,
        *,
        inside: Sequence[int | None] = (0,),
        owners: Sequence[str] = (),
        days: int = 1,
        name: Callable[[int], str] = content.document_name,
    ) -> range:
        """Insert documents with no file and no event, and return their numbers.

        They are assigned round-robin to the folder numbers in `inside` (None is the top level), and
        to the email addresses in `owners` (by default, `workspace.email`). Their creation times
        span `days` from `content.FIRST_DAY`.
        """
        numbers = self._next_numbers("documents", workspace, count)
        batch = content.Batch(
            workspace.id, numbers, name, inside, self._owners(workspace, owners), days
        )
        self._copy("documents", batch.documents(dict(self.sql(_FOLDER_OWNERS, workspace.id) or ())))
        return numbers

    def create_user(self) -> tuple[str, str]:
        """Create an account, and return its email address and a token."""

        async def add(email: str) -> tuple[str, str]:
            async with Runtime.open(self._settings) as runtime:
                return email, await _add_account(runtime, email)

        return asyncio.run(add(self._new_address()))

    def tables(self) -> list[str]:
        names = "SELECT array_agg(tablename) FROM pg_tables WHERE schemaname = 'public'"
        return list(self.sql(names))

    def add_other_workspaces(self, count: int) -> None:
        """Fill the database with unrelated workspaces, each with its own owner and one folder."""
        self.sql(_ADD_OTHER_WORKSPACES, count)
        batches = (
            content.Batch(workspace_id, range(1), content.folder_name, [None], [(owner, email)], 1)
            for workspace_id, owner, email in self.sql(_OTHER_WORKSPACES) or ()
        )
        self._copy("folders", chain.from_iterable(batch.folders({}) for batch in batches))

    def run_load(self, calls: Sequence[Call], seconds: int) -> LoadResult:
        """Run a load test on a server of this database, and check that each write left an event."""
        if all(call.method == "GET" for call in calls):
            return run_load(calls, seconds)
        before = self.sql(_EVENT_COUNT)
        load = run_load(calls, seconds)
        time.sleep(0.1)  # Let the requests that wrk left in flight finish.
        writes = sum(call.method != "GET" for call in islice(cycle(calls), load.requests))
        recorded = self.sql(_EVENT_COUNT) - before
        # `writes` assumes that the first calls sent were the ones answered. Allow for one
        # unanswered call on each connection.
        require(recorded >= writes - CONNECTIONS, "too few events were recorded")
        return load

    def vacuum_and_checkpoint(self) -> None:
        """Do the maintenance that PostgreSQL might otherwise start during a measurement."""
        self.sql("VACUUM ANALYZE")
        self.sql("CHECKPOINT")

    def _new_address(self) -> str:
        self._accounts += 1
        return f"user{self._accounts}@example.com"

    def _next_numbers(self, table: str, workspace: Workspace, count: int) -> range:
        first = self._row_counts[table, workspace.id]
        self._row_counts[table, workspace.id] += count
        return range(first, first + count)

    def _owners(self, workspace: Workspace, emails: Sequence[str]) -> list[tuple[int, str]]:
        emails = emails or [workspace.email]
        ids = dict(self.sql(_ACCOUNTS, emails))
        return [(ids[email], email) for email in emails]

    def _copy(self, table: str, rows: Iterator[dict[str, Any]]) -> None:
        if first := next(rows, None):
            columns = self._columns(table, list(first))
            records = ([row[name] for name in columns] for row in chain([first], rows))
            self._with_connection(
                lambda db: db.copy_records_to_table(table, records=records, columns=columns)
            )

    def _columns(self, table: str, given: list[str]) -> list[str]:
        """Return which of the given columns to insert. An older schema may lack some."""
        return given

    def _with_connection(self, work: Callable[[Any], Awaitable[Any]]) -> Any:
        async def run() -> Any:
            connection = await asyncpg.connect(self.url)
            try:
                return await work(connection)
            finally:
                await connection.close()

        return asyncio.run(run())

    def _create_empty_workspaces(self, emails: list[str]) -> list[_NewWorkspace]:
        async def create(runtime: Runtime, email: str) -> _NewWorkspace:
            token = await _add_account(runtime, email)
            key = await admin.create_key(runtime.database, email)
            ctx = Context(runtime, await auth.by_token(runtime, token), "cli")
            created = await creation.create_or_mirror(ctx, WorkspaceCreate(name="Bench"))
            return created.id, email, key.secret, token

        async def run() -> list[_NewWorkspace]:
            async with Runtime.open(self._settings) as runtime:
                return [await create(runtime, email) for email in emails]

        return asyncio.run(run())


class ReleaseDatabase(Database):
    """A database with the latest release's schema.

    Do not call `create_user`, which runs the current code. Use a new workspace's owner instead.
    """

    def __init__(self, settings: Settings, url: str, release: Version) -> None:
        super().__init__(settings, url)
        self._release = release

    def _columns(self, table: str, given: list[str]) -> list[str]:
        known = self.sql(_COLUMNS, table)
        return [name for name in given if name in known]

    def _create_empty_workspaces(self, emails: list[str]) -> list[_NewWorkspace]:
        arguments = ["-c", _RELEASE_SCRIPT, self.url, str(self._settings.data_dir), *emails]
        output = self._release.run_python(*arguments, cwd=self._release.tree)
        return [tuple(each) for each in json.loads(output)]
