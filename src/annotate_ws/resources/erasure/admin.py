"""Erasing from the command line, where having the database is the only credential."""

from annotate_ws.core.auth.caller import Caller, Credential, Identity
from annotate_ws.core.context import Context, Runtime
from annotate_ws.resources.accounts.admin import account_named
from annotate_ws.resources.erasure import service
from annotate_ws.resources.erasure.schemas import Erasure

# No account has this id.
_OPERATOR = Identity(
    id=0, email="operator", is_server_admin=True, has_key=False, created_by_id=None
)


async def erase(runtime: Runtime, email: str) -> Erasure:
    async with runtime.database.connection() as db:
        account = await account_named(db, email)
    ctx = Context(runtime, Caller(_OPERATOR, _OPERATOR, Credential("")), "cli")
    return await service.erase(ctx, account["id"])
