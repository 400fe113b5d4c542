"""The database that commands work on, whether or not the server is running."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import asyncpg
from pydantic import SecretStr
from sqlalchemy.exc import DBAPIError

from annotate_ws.config import Settings, load_settings
from annotate_ws.kit.errors import StartupError, Unavailable
from annotate_ws.kit.limits import current_limits
from annotate_ws.storage.db import embedded, migrate
from annotate_ws.storage.db.engine import Database

Result = TypeVar("Result")
Operation = Callable[[Database], Awaitable[Result]]


@contextmanager
def reachable(settings: Settings, *, supervise: bool = False) -> Iterator[str]:
    """Yield the database's URL. The embedded database is started first, if that is in use."""
    if settings.database_url:
        yield settings.database_url.get_secret_value()
    else:
        with embedded.running(settings.data_dir, supervise=supervise) as url:
            yield url


@contextmanager
def migrated(settings: Settings, *, supervise: bool = False) -> Iterator[Settings]:
    """Yield settings whose database is running and has the current schema."""
    with reachable(settings, supervise=supervise) as url:
        with failing_as("cannot migrate the database"):
            asyncio.run(migrate.upgrade(url))
        yield settings.model_copy(update={"database_url": SecretStr(url)})


@contextmanager
def failing_as(failure: str) -> Iterator[None]:
    """Turn a database error into a `StartupError` whose message starts with `failure`."""
    try:
        yield
    except DBAPIError as error:
        raise StartupError(f"{failure}: {error.orig}") from error
    except (asyncpg.PostgresError, asyncpg.InterfaceError) as error:
        raise StartupError(f"{failure}: {error}") from error


def run(settings: Settings, operation: Operation[Result]) -> Result:
    async def connected() -> Result:
        current_limits.set(settings)
        async with Database.open(settings) as db:
            return await operation(db)

    try:
        return asyncio.run(connected())
    except asyncpg.InsufficientPrivilegeError as error:
        raise StartupError(f"the database refused: {error}") from error
    except Unavailable as error:
        # `Unavailable` hides its cause from HTTP clients, but the operator needs it.
        if isinstance(error.__cause__, ConnectionError):
            raise StartupError(f"{error}: {error.__cause__}") from error
        raise


def administer(operation: Operation[Result]) -> Result:
    """Load the settings, start and migrate the database, and run the operation on it."""
    with migrated(load_settings()) as settings:
        return run(settings, operation)
