"""The operator's commands on the links between accounts and the provider's subjects."""

from annotate_ws.core.oidc import repository
from annotate_ws.kit.errors import Conflict
from annotate_ws.storage.db.connection import Connection


async def unlink(db: Connection, account_id: int) -> None:
    if not await repository.unlink(db, account_id):
        raise Conflict("this account is not linked to a provider", "not_linked")
