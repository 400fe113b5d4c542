from typing import Any

from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.spaces.members.schemas import Member
from annotate_ws.storage.db.connection import Connection, parse, parse_many
from annotate_ws.storage.db.rows.workspaces import MemberRow

_SELECTED = "workspace_id = $1 AND id = ANY($2)"


async def page(
    db: Connection, workspace_id: int, after: int = -1, limit: int | None = None
) -> list[Member]:
    return await parse_many(Member, await db.page(MemberRow, workspace_id, after, limit))


async def count(db: Connection, workspace_id: int) -> int:
    return int(await db.value("SELECT count(*) FROM members WHERE workspace_id = $1", workspace_id))


async def get_all(db: Connection, workspace_id: int, member_ids: list[int]) -> list[Member]:
    """Return the members with these distinct ids, or raise `NotFound` if any is missing."""
    select = f"SELECT * FROM members WHERE {_SELECTED} ORDER BY id"
    members = await db.models(Member, select, workspace_id, member_ids)
    if len(members) < len(member_ids):
        raise NotFound("member")
    return members


async def find_by_account(db: Connection, workspace_id: int, account_id: int) -> Member | None:
    row = await db.find(MemberRow, workspace_id=workspace_id, account_id=account_id)
    return parse(Member, row) if row else None


async def account_ids(db: Connection, workspace_id: int, member_ids: list[int]) -> list[int]:
    select = f"SELECT account_id FROM members WHERE {_SELECTED}"
    return await db.column(select, workspace_id, member_ids)


async def flags_of_roles(
    db: Connection, workspace_id: int, member_ids: list[int]
) -> list[list[str]]:
    select = f"""
        SELECT flags FROM roles
        WHERE workspace_id = $1 AND id IN (SELECT role_id FROM members WHERE {_SELECTED})
    """
    return await db.column(select, workspace_id, member_ids)


async def insert(db: Connection, workspace_id: int, member_id: int, **values: Any) -> Member:
    row = await db.insert(MemberRow, workspace_id=workspace_id, id=member_id, **values)
    return parse(Member, row)


async def update(
    db: Connection, workspace_id: int, member_id: int, changes: dict[str, Any]
) -> Member:
    return parse(
        Member, await db.update(MemberRow, changes, workspace_id=workspace_id, id=member_id)
    )


async def set_role(
    db: Connection, workspace_id: int, member_ids: list[int], role_id: int
) -> list[Member]:
    """Give the members a role, and return those whose role changed."""
    update = f"""
        UPDATE members SET role_id = $3, version = version + 1
        WHERE {_SELECTED} AND role_id <> $3 RETURNING *
    """
    return await db.models(Member, update, workspace_id, member_ids, role_id)


async def delete(db: Connection, workspace_id: int, member_ids: list[int]) -> list[Member]:
    delete = f"DELETE FROM members WHERE {_SELECTED} RETURNING *"
    return await db.models(Member, delete, workspace_id, member_ids)
