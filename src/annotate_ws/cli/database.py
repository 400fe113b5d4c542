"""The database that commands work on, whether or not the server is running."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeVar

import asyncpg
from pydantic import SecretStr
from sqlalchemy.exc import DBAPIError

from annotate_ws.config import Settings, load_settings
from annotate_ws.db import embedded, migrate
from annotate_ws.db.engine import Database
from annotate_ws.errors import StartupError
from annotate_ws.limits import current_limits

Result = TypeVar("Result")
Operation = Callable[[Database], Awaitable[Result]]


@contextmanager
def migrated(settings: Settings, *, supervise: bool = False) -> Iterator[Settings]:
    """Yield settings whose database is running and has the current schema."""
    with ExitStack() as stack:
        if settings.database_url:
            url = settings.database_url.get_secret_value()
        else:
            url = stack.enter_context(embedded.running(settings.data_dir, supervise=supervise))
        try:
            asyncio.run(migrate.upgrade(url))
        except DBAPIError as error:
            raise StartupError(f"cannot migrate the database: {error.orig}") from error
        yield settings.model_copy(update={"database_url": SecretStr(url)})


def run(settings: Settings, operation: Operation[Result]) -> Result:
    async def connected() -> Result:
        current_limits.set(settings)
        async with Database.open(settings) as db:
            return await operation(db)

    try:
        return asyncio.run(connected())
    except asyncpg.InsufficientPrivilegeError as error:
        raise StartupError(f"the database refused: {error}") from error


def administer(operation: Operation[Result]) -> Result:
    with migrated(load_settings()) as settings:
        return run(settings, operation)
