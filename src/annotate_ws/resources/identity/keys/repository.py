from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.identity.keys.schemas import ApiKey
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.accounts import KeyRow


async def page(db: Connection, account_id: int, query: PageQuery) -> list[ApiKey]:
    select = """
        SELECT id, created_at FROM api_keys WHERE account_id = $1 AND id > $2 ORDER BY id LIMIT $3
    """
    return await db.models(ApiKey, select, account_id, query.after_id(), query.rows)


async def find(db: Connection, account_id: int, key_id: int) -> KeyRow | None:
    return await db.find(KeyRow, id=key_id, account_id=account_id)


async def is_last_of_server_admins(db: Connection, key_id: int) -> bool:
    """Whether this is the only key of any server admin. A suspended admin's keys do not count."""
    select = """
        SELECT bool_and(key.id = $1) FROM api_keys key JOIN accounts a ON a.id = key.account_id
        WHERE a.is_server_admin AND NOT a.suspended
    """
    return bool(await db.value(select, key_id))


async def is_own_bearer_token(db: Connection, token_id: str) -> bool:
    """Whether the token and all its ancestors are bearer tokens that act as their own signer."""
    select = """
        WITH RECURSIVE line AS (
            SELECT * FROM tokens WHERE id = $1
            UNION ALL SELECT parent.* FROM tokens parent JOIN line ON parent.id = line.parent_id
        )
        SELECT bool_and(kind = 'bearer' AND signer_id = actor_id) FROM line
    """
    return bool(await db.value(select, token_id))
