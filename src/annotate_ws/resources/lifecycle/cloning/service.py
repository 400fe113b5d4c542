import secrets

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import writing
from annotate_ws.core.context import Context
from annotate_ws.resources.lifecycle.cloning import repository
from annotate_ws.resources.lifecycle.cloning.schemas import WorkspaceClone
from annotate_ws.resources.spaces.workspace_flows import creation
from annotate_ws.resources.spaces.workspaces.schemas import Workspace
from annotate_ws.storage.db.rows.declaration import CLONE, CLONE_WITH_MEMBERS


async def clone(ctx: Context, workspace_id: int, wanted: WorkspaceClone) -> Workspace:
    async with writing(ctx, workspace_id, Action.CLONE_WORKSPACE) as original:
        db = original.db
        carry = CLONE | CLONE_WITH_MEMBERS if wanted.with_members else CLONE
        values = await repository.workspace_values(db, workspace_id, carry)
        copy = await creation.create(
            ctx,
            db,
            lambda db, copy_id: repository.copy_plain_tables(db, workspace_id, copy_id, CLONE),
            **values | wanted.model_dump(include={"name", "about"}, exclude_unset=True),
        )
        # All of this is the clone's initial state, so it records no events.
        async with writing(ctx, copy.id) as write:
            salt = secrets.token_hex(16)
            await repository.copy_folders(db, original.access, copy.id, salt)
            if wanted.with_members:
                await repository.copy_people(db, workspace_id, copy.id)
                await repository.copy_shares(db, original.access.snapshot, copy.id, salt)
            if await repository.any_share_or_restriction(db, copy.id):
                await write.enable_item_permissions()
        original.record("workspace.cloned", copy.id)
    return copy
