"""Enforcing storage quotas. A write makes its change first, and a refusal rolls it back.

Writes to one workspace already run one at a time. If the tenant has a quota, writes that add bytes
to any of its workspaces also hold the tenant's lock, from the check to the commit. That lock is
taken after all workspace locks.

A refusal gives no figures, because a caller who may upload may not see all that is counted.
"""

from annotate_ws.core.access.scope import Read, Write
from annotate_ws.kit.errors import TooLarge
from annotate_ws.resources.spaces.quotas import repository
from annotate_ws.resources.spaces.quotas.repository import Quotas


async def check(write: Write, *, moved_from: Read | None = None) -> None:
    """Refuse if the workspace or its tenant is now over its quota. Call it after adding bytes.

    The tenant's quota is skipped if the bytes were `moved_from` another of its workspaces.
    """
    quotas = await repository.quotas_for(write.db, write.workspace_id)
    await _check_workspace(write, quotas)
    if moved_from is None or _tenant_id(moved_from) != quotas.tenant_id:
        await _check_tenant(write, quotas)


async def bytes_of(write: Write, document_id: str) -> int:
    return await repository.document_bytes(write.db, write.workspace_id, document_id)


async def check_if_grown(write: Write, document_id: str, bytes_before: int) -> None:
    """Check the quotas only if replacing a document's file has made it take more space.

    A replacement can prune earlier files, and so free as much as it adds.
    """
    if await bytes_of(write, document_id) > bytes_before:
        await check(write)


async def check_handed_over(write: Write) -> None:
    """Refuse if a workspace's change of owner puts the new owner's tenant over its quota.

    Call it after the change, while the write's access snapshot still has the former owner.
    """
    quotas = await repository.quotas_for(write.db, write.workspace_id)
    if quotas.of_tenant is None or quotas.tenant_id == _tenant_id(write):
        return
    if (await repository.usage(write.db, "workspaces", write.workspace_id)).total_bytes:
        await _check_tenant(write, quotas, whose="the new owner's tenant")


async def _check_workspace(write: Write, quotas: Quotas) -> None:
    if quotas.of_workspace is not None:
        usage = await repository.usage(write.db, "workspaces", write.workspace_id)
        if usage.total_bytes > quotas.of_workspace:
            raise _exceeded("the workspace")


async def _check_tenant(
    write: Write, quotas: Quotas, whose: str = "the workspace's tenant"
) -> None:
    if quotas.of_tenant is None:
        return
    await repository.lock_tenant(write.db, quotas.tenant_id)
    usage = await repository.usage(write.db, "accounts", quotas.tenant_id)
    if usage.total_bytes > quotas.of_tenant:
        raise _exceeded(whose)


def _tenant_id(read: Read) -> int:
    snapshot = read.access.snapshot
    return snapshot.owner_created_by_id or snapshot.owner_id


def _exceeded(whose: str) -> TooLarge:
    return TooLarge(f"this would exceed the storage quota of {whose}", "quota_exceeded")
