"""The data that the contenders work on. Bulk rows go in by SQL, and the rest through the core."""

import asyncio
from dataclasses import dataclass
from typing import Any

import asyncpg

from annotate_ws.config import Settings
from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context, Runtime
from annotate_ws.resources.accounts import admin
from annotate_ws.resources.accounts.schemas import AccountCreate
from annotate_ws.resources.workspaces import creation
from annotate_ws.resources.workspaces.schemas import WorkspaceCreate

# Folder n is the parent of folders 8n to 8n + 7, and folder 0 is the root.
_FOLDERS = """
    INSERT INTO folders (
        workspace_id, id, parent_id, parent_owner_id, name, folded_name, natural_key, tags,
        owner_id, owner)
    SELECT id, prefix || n, CASE WHEN n > 0 THEN prefix || n / 8 END,
           CASE WHEN n > 0 THEN owner_id END, 'Folder ' || label, 'folder ' || label,
           'folder ' || label, '{draft}', owner_id, owner
    FROM workspaces, generate_series(0, $2 - 1) n,
         concat('2026-01-31_', id, 'x') prefix, left(md5(n::text), 8) label
    WHERE id = $1
"""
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
    folder AS (
        INSERT INTO folders (workspace_id, id, name, folded_name, natural_key, owner_id, owner)
        SELECT id, '2026-01-31_' || id, 'Only', 'only', 'only', owner_id, owner FROM made),
    settings AS (INSERT INTO workspace_settings (workspace_id) SELECT id FROM made),
    copied_roles AS (
        INSERT INTO roles SELECT made.id, roles.id, name, flags FROM made, roles
        WHERE roles.workspace_id = 100000)
    INSERT INTO members (workspace_id, id, account_id, email, role_id)
    SELECT id, 1, owner_id, owner, 0 FROM made
"""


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
        return f"2026-01-31_{self.id}x{number}"


async def _add_account(runtime: Runtime, email: str) -> str:
    await admin.add_account(runtime.database, AccountCreate(email=email))
    return await admin.create_token(runtime.database, email, 24 * 3600)


class Store:
    def __init__(self, settings: Settings, url: str) -> None:
        self.url = url
        self._settings = settings
        self._accounts = 0

    def sql(self, query: str, *arguments: object) -> Any:
        async def run() -> Any:
            connection = await asyncpg.connect(self.url)
            try:
                return await connection.fetchval(query, *arguments)
            finally:
                await connection.close()

        return asyncio.run(run())

    def place(self, folders: int = 20, members: int = 1) -> Place:
        self._accounts += 1
        place = asyncio.run(self._found(f"user{self._accounts}@example.com", folders, members))
        self.sql(_FOLDERS, place.id, folders)
        self.sql(_MEMBERS, place.id, members)
        return place

    def user(self) -> tuple[str, str]:
        """The address and token of a new account."""

        async def add(email: str) -> tuple[str, str]:
            async with Runtime.open(self._settings) as runtime:
                return email, await _add_account(runtime, email)

        self._accounts += 1
        return asyncio.run(add(f"user{self._accounts}@example.com"))

    def tables(self) -> list[str]:
        names = "SELECT array_agg(tablename) FROM pg_tables WHERE schemaname = 'public'"
        return list(self.sql(names))

    def crowd(self, workspaces: int) -> None:
        self.sql(_CROWD, workspaces)

    def settle(self) -> None:
        """Do now what would otherwise happen in the middle of someone's turn."""
        self.sql("VACUUM ANALYZE")
        self.sql("CHECKPOINT")

    async def _found(self, email: str, folders: int, members: int) -> Place:
        async with Runtime.open(self._settings) as runtime:
            token = await _add_account(runtime, email)
            key = await admin.create_key(runtime.database, email)
            ctx = Context(runtime, await auth.by_token(runtime, token), "cli")
            workspace = await creation.create(ctx, WorkspaceCreate(name="Bench"))
        return Place(workspace.id, email, key.secret, token, folders, members)
