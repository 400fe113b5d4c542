"""Erasing from the command line, where access to the database is the only credential."""

from annotate_ws.core.context import Context, Runtime
from annotate_ws.resources.identity.accounts.admin import account_named
from annotate_ws.resources.lifecycle.erasure import service
from annotate_ws.resources.lifecycle.erasure.schemas import Erasure


async def erase(runtime: Runtime, email: str) -> Erasure:
    async with runtime.database.connection() as db:
        account = await account_named(db, email)
    ctx = Context.for_operator(runtime)
    return await service.erase(ctx, account["id"])
