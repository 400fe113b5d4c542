from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.spaces.groups.schemas import Group
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.workspaces import GroupRow

_COLUMNS = """
    g.id, g.name, g.version,
    ARRAY(SELECT member_id FROM group_members WHERE workspace_id = $1 AND group_id = g.id
          ORDER BY member_id) AS member_ids
"""
_GROUPS = f"SELECT {_COLUMNS} FROM groups g WHERE g.workspace_id = $1"


async def page(
    db: Connection, workspace_id: int, after: int = -1, limit: int | None = None
) -> list[Group]:
    select = f"{_GROUPS} AND g.id > $2 ORDER BY g.id LIMIT $3"
    return await db.models(Group, select, workspace_id, after, limit)


async def get(db: Connection, workspace_id: int, group_id: int) -> Group:
    if not (found := await db.models(Group, f"{_GROUPS} AND g.id = $2", workspace_id, group_id)):
        raise NotFound("group")
    return found[0]


async def insert(db: Connection, workspace_id: int, group_id: int, name: str) -> None:
    await db.insert(GroupRow, workspace_id=workspace_id, id=group_id, name=name)


async def update(db: Connection, workspace_id: int, group_id: int, name: str) -> None:
    await db.update(GroupRow, {"name": name}, workspace_id=workspace_id, id=group_id)


async def are_members(db: Connection, workspace_id: int, member_ids: list[int]) -> bool:
    """Whether each of these distinct ids is that of a member of the workspace."""
    select = "SELECT count(*) FROM members WHERE workspace_id = $1 AND id = ANY($2)"
    return bool(await db.value(select, workspace_id, member_ids) == len(member_ids))


async def set_members(
    db: Connection, workspace_id: int, group_id: int, member_ids: list[int], revision: int
) -> None:
    """Replace a group's members. Those who stay keep the revision at which they joined."""
    delete = """
        DELETE FROM group_members WHERE workspace_id = $1 AND group_id = $2
        AND member_id NOT IN (SELECT unnest($3::int[]))
    """
    await db.run(delete, workspace_id, group_id, member_ids)
    insert = """
        INSERT INTO group_members (workspace_id, group_id, member_id, since)
        SELECT $1, $2, unnest($3::int[]), $4 ON CONFLICT DO NOTHING
    """
    await db.run(insert, workspace_id, group_id, member_ids, revision)


async def addresses_with_access(db: Connection, workspace_id: int, group_id: int) -> list[str]:
    """Return the addresses of the group's members whose role lets them enter the workspace."""
    select = """
        SELECT member.email FROM group_members joined
        JOIN members member ON member.workspace_id = $1 AND member.id = joined.member_id
        JOIN roles role ON role.workspace_id = $1 AND role.id = member.role_id
        WHERE joined.workspace_id = $1 AND group_id = $2 AND role.flags && '{accessws, adminws}'
    """
    return await db.column(select, workspace_id, group_id)


async def drop_members(db: Connection, workspace_id: int, member_ids: list[int]) -> list[Group]:
    """Take members out of every group, and return the groups that changed."""
    drop = """
        WITH dropped AS (
            DELETE FROM group_members WHERE workspace_id = $1 AND member_id = ANY($2)
            RETURNING group_id)
        UPDATE groups SET version = version + 1
        WHERE workspace_id = $1 AND id IN (SELECT group_id FROM dropped) RETURNING id
    """
    group_ids = await db.column(drop, workspace_id, member_ids)
    select = f"{_GROUPS} AND g.id = ANY($2) ORDER BY g.id"
    return await db.models(Group, select, workspace_id, group_ids)


async def delete(db: Connection, workspace_id: int, group_id: int) -> None:
    await db.delete(GroupRow, workspace_id=workspace_id, id=group_id)
