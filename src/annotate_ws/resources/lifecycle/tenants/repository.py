"""A tenant is the account at its head, those that it created, and the workspaces that they own."""

from annotate_ws.resources.identity.accounts.repository import TENANT_ACCOUNT_IDS
from annotate_ws.resources.lifecycle.tenants.schemas import TenantLink, TenantWorkspace
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.accounts import AccountRow

_OWNED = f"ARRAY(SELECT id FROM workspaces WHERE owner_id = ANY({TENANT_ACCOUNT_IDS}))"
# The memberships and live direct shares that meet the condition `{0}`.
_LINKS = """
    SELECT workspace_id, email FROM members WHERE {0}
    UNION SELECT workspace_id, email FROM shares
    WHERE account_id IS NOT NULL AND (expires_at <= now()) IS NOT TRUE AND {0}
    ORDER BY workspace_id, email
"""


async def accounts(db: Connection, tenant_id: int) -> list[AccountRow]:
    select = f"SELECT * FROM accounts WHERE id = ANY({TENANT_ACCOUNT_IDS}) ORDER BY id"
    return await db.rows(AccountRow, select, tenant_id)


async def try_lock_accounts(db: Connection, tenant_id: int) -> list[int]:
    """Lock the tenant's accounts that nobody else has locked, and return their ids."""
    select = f"SELECT id FROM accounts WHERE id = ANY({TENANT_ACCOUNT_IDS}) ORDER BY id"
    return await db.column(f"{select} FOR UPDATE SKIP LOCKED", tenant_id)


async def workspaces(db: Connection, tenant_id: int) -> list[TenantWorkspace]:
    select = f"SELECT id, name, owner FROM workspaces WHERE id = ANY({_OWNED}) ORDER BY id"
    return await db.models(TenantWorkspace, select, tenant_id)


async def mirrors_of_others(db: Connection, tenant_id: int) -> list[TenantWorkspace]:
    select = f"""
        SELECT id, name, owner FROM workspaces
        WHERE master_id = ANY({_OWNED}) AND owner_id <> ALL({TENANT_ACCOUNT_IDS}) ORDER BY id
    """
    return await db.models(TenantWorkspace, select, tenant_id)


async def document_count(db: Connection, tenant_id: int) -> int:
    select = f"SELECT count(*) FROM documents WHERE workspace_id = ANY({_OWNED})"
    return int(await db.value(select, tenant_id))


async def outsiders(db: Connection, tenant_id: int) -> list[TenantLink]:
    """Returns other tenants' memberships and shares in this tenant's workspaces."""
    select = _LINKS.format(
        f"workspace_id = ANY({_OWNED}) AND account_id <> ALL({TENANT_ACCOUNT_IDS})"
    )
    return await db.models(TenantLink, select, tenant_id)


async def links_elsewhere(db: Connection, tenant_id: int) -> list[TenantLink]:
    """Returns this tenant's memberships and shares in other tenants' workspaces."""
    select = _LINKS.format(
        f"account_id = ANY({TENANT_ACCOUNT_IDS}) AND workspace_id <> ALL({_OWNED})"
    )
    return await db.models(TenantLink, select, tenant_id)
