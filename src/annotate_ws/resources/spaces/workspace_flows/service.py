from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import Write, writing
from annotate_ws.core.context import Context
from annotate_ws.core.files import service as files
from annotate_ws.kit.errors import Conflict
from annotate_ws.kit.schemas import differences, invalid_field
from annotate_ws.resources.identity.accounts import repository as accounts
from annotate_ws.resources.spaces.members import repository as members
from annotate_ws.resources.spaces.members.service import assign
from annotate_ws.resources.spaces.mirrors import repository as mirrors
from annotate_ws.resources.spaces.mirrors.notices import record_in_master
from annotate_ws.resources.spaces.quotas import service as quotas
from annotate_ws.resources.spaces.roles.schemas import ADMIN_ROLE_ID
from annotate_ws.resources.spaces.workspaces import repository
from annotate_ws.resources.spaces.workspaces.schemas import Workspace, WorkspaceUpdate


async def update(ctx: Context, workspace_id: int, wanted: WorkspaceUpdate) -> Workspace:
    async with writing(ctx, workspace_id, Action.ARCHIVE_WORKSPACE) as write:
        workspace = await repository.get(write.db, workspace_id)
        ctx.check_version(workspace.version)
        if not (changes := differences(workspace, wanted.given())):
            return workspace
        if changes.get("archived") is False:
            write.assume_unarchived()
        write.access.require(Action.UPDATE_WORKSPACE)
        if "owner" in changes:
            changes["owner_id"] = await _promote_new_owner(write, wanted.owner)
        workspace = await repository.update(write.db, workspace_id, changes)
        if "owner" in changes:
            await quotas.check_handed_over(write)
        write.record("workspace.updated", workspace_id, workspace)
        await record_in_master(ctx, write, "mirror.attached", "mirror.updated")
    return workspace


async def delete(ctx: Context, workspace_id: int) -> None:
    async with writing(ctx, workspace_id, Action.DELETE_WORKSPACE) as write:
        ctx.check_version((await repository.get(write.db, workspace_id)).version)
        if await mirrors.page(write.db, workspace_id):
            raise Conflict("the workspace has mirrors: delete or detach them first", "has_mirrors")
        await record_in_master(ctx, write, "mirror.detached", "mirror.deleted")
        await files.discard(write.db, await repository.delete(write.db, workspace_id))
    await files.remove_promptly(ctx.runtime)


async def _promote_new_owner(write: Write, email: str) -> int:
    """Move the next owner to the admin role, and return the id of their account."""
    write.access.require(Action.HAND_OVER_WORKSPACE)
    account = await accounts.find_by_email(write.db, email)
    new_owner = account and await members.find_by_account(
        write.db, write.workspace_id, account["id"]
    )
    if not (account and new_owner):
        raise invalid_field("owner", "must be a member of the workspace", "owner_not_member")
    if await _is_new_overseer(write, account["created_by_id"]):
        raise Conflict("owner: is an account that another tenant manages", "owner_in_other_tenant")
    if await _locks_out_tenant(write, account["created_by_id"] or account["id"]):
        cause = "owner: is an account that another tenant manages, so only your tenant's admin,"
        raise Conflict(f"{cause} as itself, may hand the workspace to it", "owner_in_other_tenant")
    await assign(write, [new_owner.id], ADMIN_ROLE_ID)
    return int(account["id"])


async def _is_new_overseer(write: Write, creator_id: int | None) -> bool:
    """Whether the handover would put another tenant's admin in control of the workspace.

    Whoever created the owner's account administers the workspace, and anyone can create an account
    for an address just by inviting it.
    """
    snapshot = write.access.snapshot
    if creator_id is None or creator_id in (snapshot.owner_id, snapshot.owner_created_by_id):
        return False
    return await accounts.is_account_admin(write.db, creator_id)


async def _locks_out_tenant(write: Write, new_tenant_id: int) -> bool:
    """Whether the owner is handing the workspace out of a tenant that they do not head.

    A tenant's accounts reach only its own workspaces, so they would all lose access. Only the
    tenant's admin may decide that.
    """
    snapshot = write.access.snapshot
    tenant_id = snapshot.owner_created_by_id
    if tenant_id is None or tenant_id == new_tenant_id:
        return False
    by_owner = write.access.caller.actor.id == snapshot.owner_id
    return by_owner and await accounts.is_account_admin(write.db, tenant_id)
