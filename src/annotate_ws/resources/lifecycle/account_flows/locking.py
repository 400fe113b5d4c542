"""Locking an account together with every workspace that a change to it writes to."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from typing import NamedTuple

from annotate_ws.core.access.scope import lock_workspaces
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict
from annotate_ws.resources.identity.accounts import repository, service
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.accounts import AccountRow

_ATTEMPTS = 40
_PAUSE_SECONDS = 0.05

# The workspaces to lock for an account, in order of id.
WorkspacesToLock = Callable[[Connection, AccountRow], Awaitable[list[int]]]


class LockedAccount(NamedTuple):
    db: Connection
    account: AccountRow
    workspace_ids: list[int]


async def attempts() -> AsyncIterator[None]:
    """Yields once for each attempt at a change that retries while an account is busy."""
    for _ in range(_ATTEMPTS):
        yield
        await asyncio.sleep(_PAUSE_SECONDS)


def busy() -> Conflict:
    return Conflict("the account is busy: try again", "account_busy")


@asynccontextmanager
async def locked(
    ctx: Context, account_id: int, workspaces_to_lock: WorkspacesToLock
) -> AsyncIterator[LockedAccount]:
    """Open a transaction with the account and its workspaces locked, retrying while it is busy.

    The caller must be the account, or an admin over it.
    """
    async for _ in attempts():
        async with ctx.transaction() as db:
            if held := await try_to_lock(ctx, db, account_id, workspaces_to_lock):
                yield held
                return
    raise busy()


async def try_to_lock(
    ctx: Context, db: Connection, account_id: int, workspaces_to_lock: WorkspacesToLock
) -> LockedAccount | None:
    """Lock the workspaces, then the account. Returns None if it is busy or they have changed."""
    await repository.lock_account_list(db)
    service.administered(ctx, account := await repository.find(db, account_id))
    assert account
    workspace_ids = await workspaces_to_lock(db, account)
    await lock_workspaces(db, workspace_ids)
    # Whoever has locked the account may be waiting for one of those workspaces, so do not wait.
    row = await repository.try_lock_exclusively(db, account_id)
    if row is None or workspace_ids != await workspaces_to_lock(db, row):
        return None
    ctx.check_version(service.administered(ctx, row).version)
    return LockedAccount(db, row, workspace_ids)
