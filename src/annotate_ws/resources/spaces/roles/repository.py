from annotate_ws.core.access.flags import RoleFlags
from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.spaces.roles.schemas import Role
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.workspaces import RoleRow


def _role(row: RoleRow) -> Role:
    flags = RoleFlags.model_validate(dict.fromkeys(row["flags"], True))
    return Role(id=row["id"], name=row["name"], flags=flags, version=row["version"])


async def page(
    db: Connection, workspace_id: int, after: int = -1, limit: int | None = None
) -> list[Role]:
    return [_role(row) for row in await db.page(RoleRow, workspace_id, after, limit)]


async def get(db: Connection, workspace_id: int, role_id: int) -> Role:
    if (row := await db.find(RoleRow, workspace_id=workspace_id, id=role_id)) is None:
        raise NotFound("role")
    return _role(row)


async def in_use(db: Connection, workspace_id: int, role_id: int) -> bool:
    select = "SELECT EXISTS (SELECT FROM members WHERE workspace_id = $1 AND role_id = $2)"
    return bool(await db.value(select, workspace_id, role_id))


async def insert(
    db: Connection, workspace_id: int, role_id: int, name: str, flags: list[str]
) -> Role:
    row = await db.insert(RoleRow, workspace_id=workspace_id, id=role_id, name=name, flags=flags)
    return _role(row)


async def update(
    db: Connection, workspace_id: int, role_id: int, name: str, flags: list[str]
) -> Role:
    changes = {"name": name, "flags": flags}
    return _role(await db.update(RoleRow, changes, workspace_id=workspace_id, id=role_id))


async def delete(db: Connection, workspace_id: int, role_id: int) -> None:
    await db.delete(RoleRow, workspace_id=workspace_id, id=role_id)


async def restart_history(
    db: Connection,
    workspace_id: int,
    revision: int,
    role_ids: list[int],
    member_ids: list[int] | None = None,
) -> None:
    """Set the history start of members who see more after `revision` than they did before.

    It applies to all members in these roles or, given `member_ids`, only to those among them.
    """
    update = """
        UPDATE members SET sight_since = $2
        WHERE workspace_id = $1 AND role_id = ANY($3) AND ($4::int[] IS NULL OR id = ANY($4))
    """
    await db.run(update, workspace_id, revision, role_ids, member_ids)
