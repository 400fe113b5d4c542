"""What the operator does with links."""

from annotate_ws.core.oidc import repository
from annotate_ws.kit.errors import Conflict
from annotate_ws.storage.db.connection import Connection


async def unlink(db: Connection, account_id: int) -> None:
    if not await repository.unlink(db, account_id):
        raise Conflict("this account is not linked to a provider", "not_linked")
