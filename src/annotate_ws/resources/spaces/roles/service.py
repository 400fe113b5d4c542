from annotate_ws.core.access.flags import ALL_FLAGS, ContentVisibility, content_flags
from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import optimistic, reading, writing
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.spaces.roles import repository
from annotate_ws.resources.spaces.roles.schemas import (
    ADMIN_ROLE_ID,
    Role,
    RoleCreate,
    RolePage,
    RoleUpdate,
)
from annotate_ws.resources.spaces.shares import repository as share_rows
from annotate_ws.resources.spaces.shares import writes as share_writes
from annotate_ws.storage.db.connection import Connection

_VIEWER = (
    *("accessws", "viewall", "viewown", "annotate"),
    *("viewhome", "viewreviews", "viewnotesindex", "viewsearch", "viewdocsindex"),
)
_USER = (*_VIEWER, "upload", "edittags", "batchexport", "exportdocs", "downloaddocs")
DEFAULT_ROLES = {"Admin": ALL_FLAGS, "User": _USER, "Viewer": _VIEWER}


@optimistic
async def page(ctx: Context, workspace_id: int, query: PageQuery) -> RolePage:
    async with reading(ctx, workspace_id) as read:
        roles = await repository.page(read.db, workspace_id, query.after_id(), query.rows)
    return RolePage.of(roles, query)


@optimistic
async def get(ctx: Context, workspace_id: int, role_id: int) -> Role:
    async with reading(ctx, workspace_id) as read:
        return await repository.get(read.db, workspace_id, role_id)


async def create(ctx: Context, workspace_id: int, new: RoleCreate) -> Role:
    async with writing(ctx, workspace_id, Action.MANAGE_ROLES) as write:
        flags = new.flags.names()
        write.access.require_flags(flags, "grant")
        role_id = await write.next_id("role")
        role = await repository.insert(write.db, workspace_id, role_id, new.name, flags)
        write.record("role.created", role_id, role)
    return role


async def update(ctx: Context, workspace_id: int, role_id: int, wanted: RoleUpdate) -> Role:
    async with writing(ctx, workspace_id) as write:
        write.access.require_to_withdraw(Action.MANAGE_ROLES)
        role = await repository.get(write.db, workspace_id, role_id)
        ctx.check_version(role.version)
        name, held = wanted.name or role.name, role.flags.names()
        flags = role.flags.model_copy(update=wanted.flags.given()).names() if wanted.flags else held
        if name != role.name or set(flags) - set(held):
            write.access.require(Action.MANAGE_ROLES)
        if flags != held:
            if role_id == ADMIN_ROLE_ID:
                raise Conflict("role 0 cannot lose a flag", "admin_role_fixed")
            write.access.require_flags(set(flags) - set(held), "grant")
            if await repository.in_use(write.db, workspace_id, role_id):
                write.access.require_flags(held, "change members who hold")
        if gained := content_flags(flags).keys() - content_flags(held).keys():
            await share_writes.check_may_widen(write, gained, role_id=role_id)
        if ContentVisibility.through_share(flags) > ContentVisibility.through_share(held):
            await share_rows.restart_history(write.db, workspace_id, role_id, write.revision)
        if ContentVisibility.of(flags) > ContentVisibility.of(held):
            await repository.restart_history(write.db, workspace_id, write.revision, [role_id])
        if (name, flags) != (role.name, held):
            role = await repository.update(write.db, workspace_id, role_id, name, flags)
            write.record("role.updated", role_id, role)
    return role


async def delete(ctx: Context, workspace_id: int, role_id: int) -> None:
    async with writing(ctx, workspace_id, Action.MANAGE_ROLES) as write:
        ctx.check_version((await repository.get(write.db, workspace_id, role_id)).version)
        if role_id == ADMIN_ROLE_ID:
            raise Conflict("role 0 cannot be deleted", "admin_role_fixed")
        if await repository.in_use(write.db, workspace_id, role_id):
            raise Conflict("the role is in use by a member", "role_in_use")
        if await share_rows.live(write.db, write.access.snapshot, limit=1, role_id=role_id):
            raise Conflict("the role is in use by a share", "role_in_use")
        await repository.delete(write.db, workspace_id, role_id)
        write.record("role.deleted", role_id)


async def add_defaults(db: Connection, workspace_id: int) -> None:
    for role_id, (name, flags) in enumerate(DEFAULT_ROLES.items()):
        await repository.insert(db, workspace_id, role_id, name, list(flags))
