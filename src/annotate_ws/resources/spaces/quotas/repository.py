from typing import Literal, NamedTuple

from annotate_ws.resources.spaces.quotas.schemas import Storage, StorageUsage
from annotate_ws.storage.db.connection import Connection

# What has a quota: a workspace, or the account at the head of a tenant.
Holder = Literal["workspaces", "accounts"]

# The first key of a tenant's advisory lock. The second is the tenant's id.
_TENANT_LOCKS = int.from_bytes(b"quot")

# The condition for the rows that count against the quota of holder `$1`.
_COUNTED: dict[Holder, str] = {
    "workspaces": "workspace_id = $1",
    "accounts": """workspace_id = ANY(ARRAY(
        SELECT id FROM workspaces WHERE owner_id = ANY(
            $1::int || ARRAY(SELECT id FROM accounts WHERE created_by_id = $1))))""",
}


class Quotas(NamedTuple):
    of_workspace: int | None
    of_tenant: int | None
    tenant_id: int


async def quotas_for(db: Connection, workspace_id: int) -> Quotas:
    select = """
        SELECT w.quota_bytes, tenant.quota_bytes, tenant.id FROM workspaces w
        JOIN accounts owner ON owner.id = w.owner_id
        JOIN accounts tenant ON tenant.id = coalesce(owner.created_by_id, owner.id)
        WHERE w.id = $1
    """
    [row] = await db.tuples(select, workspace_id)
    return Quotas(*row)


async def lock_tenant(db: Connection, tenant_id: int) -> None:
    """Take the tenant's quota lock until the transaction ends.

    It is an advisory lock. Locking the account's row could deadlock, because other writes hold that
    row while they wait for a workspace.
    """
    await db.run("SELECT pg_advisory_xact_lock($1, $2)", _TENANT_LOCKS, tenant_id)


async def usage(db: Connection, holder: Holder, holder_id: int) -> StorageUsage:
    select = f"""
        SELECT *, document_bytes + trash_bytes + file_version_bytes AS total_bytes
        FROM (
            SELECT coalesce(sum(size) FILTER (WHERE trashed_with IS NULL), 0) AS document_bytes,
                   coalesce(sum(size) FILTER (WHERE trashed_with IS NOT NULL), 0) AS trash_bytes
            FROM documents WHERE {_COUNTED[holder]}
        ) present, (
            SELECT coalesce(sum(size), 0) AS file_version_bytes
            FROM file_versions WHERE {_COUNTED[holder]}
        ) earlier
    """
    [found] = await db.models(StorageUsage, select, holder_id)
    return found


async def document_bytes(db: Connection, workspace_id: int, document_id: str) -> int:
    """Return the size of a document's current file plus that of its earlier files."""
    select = """
        SELECT size + (SELECT coalesce(sum(size), 0) FROM file_versions
                       WHERE workspace_id = $1 AND document_id = $2)
        FROM documents WHERE workspace_id = $1 AND id = $2
    """
    return int(await db.value(select, workspace_id, document_id))


async def storage(db: Connection, holder: Holder, holder_id: int) -> Storage:
    select = f"SELECT quota_bytes, quota_version FROM {holder} WHERE id = $1"
    [(quota_bytes, its_version)] = await db.tuples(select, holder_id)
    return Storage(
        quota_bytes=quota_bytes, version=its_version, usage=await usage(db, holder, holder_id)
    )


async def set_quota(db: Connection, holder: Holder, holder_id: int, quota: int | None) -> bool:
    """Set or remove the quota, and return whether it changed."""
    update = f"""
        UPDATE {holder} SET quota_bytes = $2, quota_version = quota_version + 1
        WHERE id = $1 AND quota_bytes IS DISTINCT FROM $2 RETURNING true
    """
    return bool(await db.value(update, holder_id, quota))


async def version(db: Connection, holder: Holder, holder_id: int) -> int:
    return int(await db.value(f"SELECT quota_version FROM {holder} WHERE id = $1", holder_id))
