from typing import Any

from annotate_ws.core.auth.caller import Caller
from annotate_ws.resources.identity.tokens.schemas import Token
from annotate_ws.storage.db.connection import Conditions, Connection
from annotate_ws.storage.db.rows.accounts import TokenRow


def _manageable_by(caller: Caller, *arguments: Any) -> Conditions:
    """Returns the conditions for the tokens that the caller may list and revoke."""
    where = Conditions(*arguments)
    where.add("token.signer_id = {}", caller.signer.id)
    if caller.actor.id != caller.signer.id:
        where.add("token.actor_id = {}", caller.actor.id)
    if caller.credential.workspace_id is not None:
        where.add("token.workspace_id = {}", caller.credential.workspace_id)
    return where


async def page(db: Connection, caller: Caller, after: str, limit: int) -> list[Token]:
    where = _manageable_by(caller, after, limit)
    select = f"""
        SELECT token.*, actor.email AS user
        FROM tokens token JOIN accounts actor ON actor.id = token.actor_id
        WHERE {where} AND token.kind = 'bearer' AND token.expires_at > now() AND token.id > $1
        ORDER BY token.id LIMIT $2
    """
    return await db.models(Token, select, *where.arguments)


async def insert(db: Connection, **values: Any) -> TokenRow:
    return await db.insert(TokenRow, **values)


async def delete(db: Connection, caller: Caller, token_id: str) -> bool:
    where = _manageable_by(caller, token_id)
    delete = f"DELETE FROM tokens token WHERE {where} AND token.id = $1 RETURNING true"
    return bool(await db.value(delete, *where.arguments))


async def delete_by_id(db: Connection, token_id: str) -> None:
    await db.delete(TokenRow, id=token_id)


async def link_to_cookie(
    db: Connection, link_hash: bytes, cookie_hash: bytes, seconds: int
) -> bool:
    """Turn a sign-in link's token into a session's. Returns False if the link is not valid."""
    update = """
        UPDATE tokens link SET kind = 'cookie', secret_hash = $2, expires_at = least(
            now() + $3 * interval '1 second',
            (SELECT expires_at FROM tokens WHERE id = link.parent_id))
        WHERE secret_hash = $1 AND kind = 'link' AND expires_at > now() AND NOT EXISTS (
            SELECT FROM accounts WHERE id IN (link.signer_id, link.actor_id) AND suspended)
        RETURNING true
    """
    return bool(await db.value(update, link_hash, cookie_hash, seconds))
