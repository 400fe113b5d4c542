"""The report of what removing a tenant deletes, and of what prevents the removal."""

from annotate_ws.resources.identity.accounts.schemas import Account
from annotate_ws.resources.lifecycle.tenants import repository
from annotate_ws.resources.lifecycle.tenants.schemas import TenantBlocker, TenantReport
from annotate_ws.resources.spaces.quotas import repository as quotas
from annotate_ws.storage.db.connection import Connection

_SERVER_ADMINS = TenantBlocker(
    code="server_admin_tenant", detail="a server admin's tenant cannot be removed"
)


async def build(db: Connection, head: Account) -> TenantReport:
    accounts = await repository.accounts(db, head.id)
    return TenantReport(
        version=head.version,
        tenant=head.email,
        removed=False,
        accounts=[account["email"] for account in accounts],
        workspaces=await repository.workspaces(db, head.id),
        document_count=await repository.document_count(db, head.id),
        total_bytes=(await quotas.usage(db, "accounts", head.id)).total_bytes,
        outsiders=await repository.outsiders(db, head.id),
        detached_mirrors=await repository.mirrors_of_others(db, head.id),
        withdrawals=await repository.links_elsewhere(db, head.id),
        blockers=blockers(head),
    )


def blockers(head: Account) -> list[TenantBlocker]:
    """Returns what prevents the removal.

    Only the head is checked: a server admin has no creator, so no other account can be one.
    """
    return [_SERVER_ADMINS] if head.is_server_admin else []
