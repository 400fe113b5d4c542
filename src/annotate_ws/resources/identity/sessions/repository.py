"""A session is a token of the kind `cookie`."""

from typing import Any

from annotate_ws.resources.identity.sessions.schemas import BrowserSession
from annotate_ws.storage.db.connection import Conditions, Connection

_NOT_FOR_ANOTHER_TENANT = """NOT EXISTS (
    SELECT FROM workspaces w JOIN accounts owner ON owner.id = w.owner_id
    WHERE w.id = token.workspace_id AND coalesce(owner.created_by_id, owner.id) <> {})"""


def _live(account_id: int, tenant_id: int | None, *arguments: Any) -> Conditions:
    where = Conditions(*arguments)
    where.add("token.actor_id = {} AND kind = 'cookie' AND expires_at > now()", account_id)
    if tenant_id is not None:
        where.add(_NOT_FOR_ANOTHER_TENANT, tenant_id)
    return where


async def page(
    db: Connection, account_id: int, tenant_id: int | None, after: str, limit: int
) -> list[BrowserSession]:
    where = _live(account_id, tenant_id, after, limit)
    select = f"SELECT * FROM tokens token WHERE {where} AND id > $1 ORDER BY id LIMIT $2"
    return await db.models(BrowserSession, select, *where.arguments)


async def delete(
    db: Connection, account_id: int, tenant_id: int | None, session_id: str | None
) -> int:
    """End one session or, with no id, all. Returns how many there were."""
    where = _live(account_id, tenant_id)
    if session_id is not None:
        where.add("id = {}", session_id)
    delete = f"DELETE FROM tokens token WHERE {where} RETURNING id"
    return len(await db.tuples(delete, *where.arguments))
