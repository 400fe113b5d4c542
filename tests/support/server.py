"""The application, served by uvicorn on a loopback port in the tests' own event loop."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import asyncpg
import httpx
import uvicorn
from fastapi import FastAPI

from annotate_ws.app import create_app
from annotate_ws.config import Settings
from annotate_ws.http.transport.protocol import BoundedProtocol
from annotate_ws.resources.identity.accounts import admin
from annotate_ws.resources.identity.accounts.schemas import AccountCreate
from annotate_ws.resources.identity.tokens import admin as token_admin
from annotate_ws.storage.db.engine import Database
from tests.support.contract import Contract
from tests.support.legacy import Legacy
from tests.support.users import User, unique_email

TOKEN_LIFETIME_SECONDS = 3600
REPLY_TIMEOUT_SECONDS = 60

_EXPIRIES = " UNION ALL ".join(
    f"SELECT '{table}', t::text, expires_at FROM {table} t"
    for table in ("tokens", "nonces", "answers")
)


@dataclass
class Server:
    """A running service, with a way in to what it stores.

    `db` is a connection pool apart from the application's, for the operator's `accounts.admin`.
    """

    settings: Settings
    app: FastAPI
    port: int
    db: Database
    _pool: asyncpg.Pool
    _transport: httpx.AsyncHTTPTransport

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    @property
    def database_url(self) -> str:
        return self.settings.database_url.get_secret_value()

    @cached_property
    def contract(self) -> Contract:
        return Contract(self.app.openapi())

    @cached_property
    def http(self) -> httpx.AsyncClient:
        """A client on the root of the site, with no credentials and no checks."""
        return self._client("")

    def browser(self) -> httpx.AsyncClient:
        """A client on the root of the site, with a cookie jar of its own."""
        return self._client("")

    def api(self, token: str | None = None, **options: Any) -> httpx.AsyncClient:
        """A client on `/api/v1` that checks each reply against OpenAPI. It needs no closing."""
        client = self._client("/api/v1", event_hooks={"response": [self.contract.check]}, **options)
        if token:
            client.headers["Authorization"] = f"Bearer {token}"
        return client

    async def user(
        self, email: str | None = None, *, server_admin: bool = False, key: str | None = None
    ) -> User:
        """A new account with a key, which makes it an account admin and a tenant of its own."""
        email = email or unique_email()
        await admin.add_account(self.db, AccountCreate(email=email), server_admin=server_admin)
        return await self.give_key(email, key)

    async def give_key(self, email: str, key: str | None = None) -> User:
        """Let an existing account sign for itself."""
        created = await admin.create_key(self.db, email, secret=key)
        token = await token_admin.create_token(self.db, email, TOKEN_LIFETIME_SECONDS)
        legacy = Legacy(self.http, email, created.secret, email)
        return User(email, created.secret, created.id, token, legacy, self.api(token), self.sql)

    def acting_as(self, signer: User, email: str) -> User:
        """The account `email`, reached through the credentials of `signer`."""
        api = self.api(signer.token, headers={"Annotate-User": email})
        return replace(signer, email=email, legacy=signer.legacy.acting_as(email), api=api)

    async def managed_user(self, signer: User, email: str | None = None) -> User:
        """A new account without a key, created by `signer` and reached through it."""
        user = self.acting_as(signer, email or unique_email())
        await user.legacy.ok("createAccount.php")
        return user

    async def sql(self, query: str, *arguments: Any) -> list[asyncpg.Record]:
        """Run a statement, with `$1` for the first argument, and return its rows."""
        return await self._pool.fetch(query, *arguments)

    def stored_files(self) -> set[Path]:
        return {path for path in (self.settings.data_dir / "files").rglob("*") if path.is_file()}

    async def snapshot(self) -> set[tuple[str, str]]:
        """Every row of every table, as (table, row), and every stored file."""
        tables = await self.sql(
            "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
            " AND tablename NOT IN ('mails', 'invitation_links')"
        )
        # A message counts the same queued or delivered with its link, in the background.
        mails = {mail_id for (mail_id,) in await self.sql("SELECT id FROM mails")}
        mails |= {path.stem for path in self.settings.mail_dir.glob("*.eml")}
        selects = (f"""SELECT '{name}', t::text FROM "{name}" t""" for (name,) in tables)
        rows = await self.sql(" UNION ALL ".join(selects))
        files = {("file", str(path)) for path in self.stored_files()}
        return {tuple(row) for row in rows} | files | {("mail", mail_id) for mail_id in mails}

    @asynccontextmanager
    async def unchanged(self) -> AsyncIterator[None]:
        """Assert that the block leaves all rows and stored files as they were."""
        expiries = await self.sql(_EXPIRIES)
        before = await self.snapshot()
        yield
        after = await self.snapshot()
        # Background work may clear these away at any moment.
        expired = {(table, row) for table, row, at in expiries if at < datetime.now(UTC)}
        before, after = before - expired, after - expired
        assert not before ^ after, f"gone: {before - after}, new: {after - before}"

    def _client(self, prefix: str, **options: Any) -> httpx.AsyncClient:
        # One shared transport makes a client cost next to nothing.
        return httpx.AsyncClient(
            base_url=self.url + prefix,
            transport=self._transport,
            timeout=REPLY_TIMEOUT_SECONDS,
            trust_env=False,
            **options,
        )


@asynccontextmanager
async def running_server(settings: Settings) -> AsyncIterator[Server]:
    app = create_app(settings)
    async with serving(app) as port, attached(settings, app, port) as server:
        yield server


@asynccontextmanager
async def attached(settings: Settings, app: FastAPI, port: int) -> AsyncIterator[Server]:
    """Clients for whatever serves `app` at this port, here or in another process."""
    database_url = settings.database_url.get_secret_value()
    async with (
        Database.open(settings) as db,
        asyncpg.create_pool(database_url, min_size=0, max_size=4, statement_cache_size=0) as pool,
        httpx.AsyncHTTPTransport(verify=False, trust_env=False) as transport,
    ):
        yield Server(settings, app, port, db, pool, transport)


@asynccontextmanager
async def serving(app: Any) -> AsyncIterator[int]:
    """Serve any ASGI application on a free loopback port, and yield the port."""
    config = uvicorn.Config(
        app,
        host="127.0.0.1",
        port=0,
        http=BoundedProtocol,
        log_config=None,
        access_log=False,
        # The client must be the one to drop an idle connection, or it may reuse a closed one.
        timeout_keep_alive=600,
        timeout_graceful_shutdown=5,
    )
    server = uvicorn.Server(config)
    server.capture_signals = nullcontext  # Ctrl-C belongs to pytest.
    task = asyncio.create_task(server.serve())
    while not server.started:
        assert not task.done(), f"the server did not start: {task.exception()!r}"
        await asyncio.sleep(0.005)
    try:
        yield server.servers[0].sockets[0].getsockname()[1]
    finally:
        server.should_exit = True
        await task
