"""Throwaway databases on the PostgreSQL server that the tests share."""

import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from urllib.parse import urlsplit

import asyncpg


class Postgres:
    def __init__(self, url: str) -> None:
        self.url = url

    async def execute(self, *statements: str) -> None:
        connection = await asyncpg.connect(self.url)
        try:
            for statement in statements:
                await connection.execute(statement)
        finally:
            await connection.close()

    @asynccontextmanager
    async def database(self, template_url: str | None = None) -> AsyncIterator[str]:
        """Yield the URL of a new database, empty or a copy of another, and drop it afterwards."""
        name = f"annotate_test_{secrets.token_hex(6)}"
        template = urlsplit(template_url).path[1:] if template_url else "template0"
        await self.execute(f"CREATE DATABASE {name} TEMPLATE {template} ENCODING 'UTF8'")
        # Not urlunsplit: it drops the // from a socket URL, which has no host.
        parts = urlsplit(self.url)
        try:
            yield f"{parts.scheme}://{parts.netloc}/{name}?{parts.query}".removesuffix("?")
        finally:
            await self.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")
