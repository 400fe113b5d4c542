"""Creating an ordinary workspace, a mirror, or an account's private workspace."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from typing import Any

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import writing
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.identity.accounts import repository as accounts
from annotate_ws.resources.identity.accounts.service import private_workspace_id
from annotate_ws.resources.spaces.members import repository as members
from annotate_ws.resources.spaces.members.service import PROFILE_FIELDS
from annotate_ws.resources.spaces.roles import service as roles
from annotate_ws.resources.spaces.roles.schemas import ADMIN_ROLE_ID
from annotate_ws.resources.spaces.settings import repository as settings
from annotate_ws.resources.spaces.workspaces import repository
from annotate_ws.resources.spaces.workspaces.schemas import Workspace, WorkspaceCreate
from annotate_ws.storage.db.connection import Connection, pick

OWNER_MEMBER_ID = 1

AddDefinitions = Callable[[Connection, int], Awaitable[None]]


async def create_or_mirror(ctx: Context, new: WorkspaceCreate) -> Workspace:
    if new.master_id is None:
        async with ctx.transaction() as db:
            return await create(ctx, db, **new.model_dump())
    async with writing(ctx, new.master_id, Action.MIRROR_WORKSPACE) as master:
        mirror = await create(ctx, master.db, **new.model_dump())
        master.record("mirror.attached", mirror.id)
    return mirror


async def ensure_private(ctx: Context) -> Workspace:
    ctx.caller.require_whole_account()
    owner_id = ctx.caller.actor.id
    async with ctx.transaction() as db:
        # The account's lock keeps two concurrent calls from each creating a private workspace.
        await accounts.lock(db, owner_id)
        if workspace_id := await accounts.private_workspace_id(db, owner_id):
            workspace = await repository.get(db, workspace_id)
            ctx.check_version(workspace.version)
            return workspace
        ctx.check_version(None)
        return await create(ctx, db, name="Private", private=True)


@asynccontextmanager
async def given_or_private(ctx: Context, workspace_id: int | None) -> AsyncIterator[int]:
    """Yield `workspace_id` or, if it is None, the id of the caller's private workspace.

    A missing private workspace is created, and rolled back if the body raises.
    """
    if workspace_id is None:
        workspace_id = await private_workspace_id(ctx)
    if workspace_id is not None:
        yield workspace_id
        return
    async with ctx.transaction():
        yield (await ensure_private(ctx)).id


async def _add_defaults(db: Connection, workspace_id: int) -> None:
    await settings.insert_defaults(db, workspace_id)
    await roles.add_defaults(db, workspace_id)


async def create(
    ctx: Context, db: Connection, add_definitions: AddDefinitions = _add_defaults, **values: Any
) -> Workspace:
    """Make a workspace for the caller. `add_definitions` gives it settings and roles."""
    ctx.caller.require_whole_account()
    if (owner := await accounts.hold_by_email(db, ctx.caller.actor.email)) is None:
        raise NotFound("account")
    workspace = await repository.insert(
        db,
        owner_id=owner["id"],
        owner=owner["email"],
        last_member_id=OWNER_MEMBER_ID,
        **{"last_role_id": len(roles.DEFAULT_ROLES) - 1} | values,
    )
    await add_definitions(db, workspace.id)
    await members.insert(
        db,
        workspace.id,
        OWNER_MEMBER_ID,
        account_id=owner["id"],
        role_id=ADMIN_ROLE_ID,
        **pick(owner, ("email", *PROFILE_FIELDS)),
    )
    async with writing(ctx, workspace.id) as write:
        write.record("workspace.created", workspace.id, workspace)
    return workspace
