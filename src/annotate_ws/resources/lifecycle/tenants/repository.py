"""A tenant is the account at its head, those that it created, and the workspaces that they own."""

from annotate_ws.resources.lifecycle.tenants.schemas import TenantLink, TenantWorkspace
from annotate_ws.resources.spaces.workspaces.schemas import Workspace
from annotate_ws.storage.db.connection import Connection, Row, parse_many

_ACCOUNTS = "($1::int || ARRAY(SELECT id FROM accounts WHERE created_by_id = $1))"
_OWNED = f"ARRAY(SELECT id FROM workspaces WHERE owner_id = ANY({_ACCOUNTS}))"
_LINKS = """
    SELECT workspace_id, email FROM members WHERE {0}
    UNION SELECT workspace_id, email FROM shares
    WHERE account_id IS NOT NULL AND (expires_at <= now()) IS NOT TRUE AND {0}
    ORDER BY workspace_id, email
"""


async def page_of_workspaces(
    db: Connection, tenant_id: int, after: int, limit: int, only_id: int | None
) -> list[Workspace]:
    select = f"""
        SELECT * FROM (SELECT * FROM workspaces WHERE owner_id = ANY({_ACCOUNTS}) OFFSET 0) owned
        WHERE id > $2 AND NOT private AND id = coalesce($4, id) ORDER BY id LIMIT $3
    """
    return await parse_many(Workspace, await db.rows(select, tenant_id, after, limit, only_id))


async def accounts(db: Connection, tenant_id: int) -> list[Row]:
    select = f"SELECT * FROM accounts WHERE id = ANY({_ACCOUNTS}) ORDER BY id"
    return await db.rows(select, tenant_id)


async def try_lock_accounts(db: Connection, tenant_id: int) -> list[int]:
    """Those that nobody else holds."""
    select = f"SELECT id FROM accounts WHERE id = ANY({_ACCOUNTS}) ORDER BY id"
    return [row[0] for row in await db.rows(f"{select} FOR UPDATE SKIP LOCKED", tenant_id)]


async def workspaces(db: Connection, tenant_id: int) -> list[TenantWorkspace]:
    select = f"SELECT id, name, owner FROM workspaces WHERE id = ANY({_OWNED}) ORDER BY id"
    return await parse_many(TenantWorkspace, await db.rows(select, tenant_id))


async def mirrors_of_others(db: Connection, tenant_id: int) -> list[TenantWorkspace]:
    select = f"""
        SELECT id, name, owner FROM workspaces
        WHERE master_id = ANY({_OWNED}) AND owner_id <> ALL({_ACCOUNTS}) ORDER BY id
    """
    return await parse_many(TenantWorkspace, await db.rows(select, tenant_id))


async def document_count(db: Connection, tenant_id: int) -> int:
    select = f"SELECT count(*) FROM documents WHERE workspace_id = ANY({_OWNED})"
    return int(await db.value(select, tenant_id))


async def outsiders(db: Connection, tenant_id: int) -> list[TenantLink]:
    select = _LINKS.format(f"workspace_id = ANY({_OWNED}) AND account_id <> ALL({_ACCOUNTS})")
    return await parse_many(TenantLink, await db.rows(select, tenant_id))


async def places_elsewhere(db: Connection, tenant_id: int) -> list[TenantLink]:
    select = _LINKS.format(f"account_id = ANY({_ACCOUNTS}) AND workspace_id <> ALL({_OWNED})")
    return await parse_many(TenantLink, await db.rows(select, tenant_id))
