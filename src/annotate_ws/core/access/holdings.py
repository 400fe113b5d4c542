"""The queries for the shares that an account holds, and for the folders above a thing."""

from datetime import datetime

from annotate_ws.core.access.standing import Holding, Standing
from annotate_ws.storage.db.connection import Connection, Row


def held(workspace: str, account: str, member: str, lapsed_at: str, only: str = "true") -> str:
    """SQL for the live shares of an account and of its groups. `only` narrows them, as `share`."""
    live = f"(share.expires_at <= {lapsed_at}) IS NOT TRUE AND {only}"
    return f"""
        SELECT share.*, share.since AS held_since FROM shares share
        WHERE share.account_id = {account} AND share.workspace_id = {workspace} AND {live}
        UNION ALL
        SELECT share.*, greatest(share.since, joined.since) FROM group_members joined, LATERAL (
            SELECT * FROM shares share
            WHERE share.group_id = joined.group_id AND share.workspace_id = {workspace} AND {live}
            OFFSET 0
        ) share
        WHERE joined.member_id = {member} AND joined.workspace_id = {workspace}
    """


def key(standing: Standing, account_id: int) -> tuple[int, int, int | None, datetime | None]:
    """The arguments that `held` asks for."""
    return standing.workspace_id, account_id, standing.member_id, standing.lapsed_at


_COMPLETION = f"""
    SELECT lapsed_at, (SELECT true FROM ({held("$1", "$2", "$3", "lapsed_at")}) mine LIMIT 1)
    FROM (SELECT max(expires_at) AS lapsed_at FROM shares
          WHERE workspace_id = $1 AND expires_at <= statement_timestamp()) latest
"""

_HOLDINGS = """
    SELECT mine.id, item_id, role_id,
           (SELECT flags FROM roles WHERE workspace_id = $1 AND id = role_id),
           group_id, expires_at, held_since
    FROM ({}) mine ORDER BY mine.id
"""
_ALL = _HOLDINGS.format(held("$1", "$2", "$3", "$4"))
_ON_ITEMS = _HOLDINGS.format(held("$1", "$2", "$3", "$4", "share.item_id = ANY($5)"))

# OFFSET 0 holds each step of a walk to an index look-up, whatever the planner's statistics say.
_ABOVE = """
    WITH RECURSIVE above AS (
        SELECT id, parent_id, restricted FROM folders WHERE workspace_id = $1 AND id = ANY($2)
        UNION
        SELECT parent.* FROM above, LATERAL (
            SELECT id, parent_id, restricted FROM folders
            WHERE workspace_id = $1 AND id = above.parent_id OFFSET 0
        ) parent
    )
    SELECT * FROM above
"""

_THINGS = """
    SELECT id, parent_id, owner_id, parent_owner_id, restricted, true AS is_folder
    FROM folders WHERE workspace_id = $1 AND id = ANY($2)
    UNION ALL
    SELECT id, folder_id, owner_id, parent_owner_id, false, false
    FROM documents WHERE workspace_id = $1 AND id = ANY($2)
"""


async def completed(db: Connection, standing: Standing, account_id: int) -> Standing:
    if not standing.is_divided:
        return standing
    [(lapsed_at, holds)] = await db.rows(_COMPLETION, *key(standing, account_id)[:3])
    return standing._replace(lapsed_at=lapsed_at, holds_shares=bool(holds))


async def of_account(
    db: Connection, standing: Standing, account_id: int, item_ids: list[str] | None = None
) -> list[Holding]:
    if item_ids is None:
        rows = await db.rows(_ALL, *key(standing, account_id))
    else:
        rows = await db.rows(_ON_ITEMS, *key(standing, account_id), item_ids)
    return [Holding(row[0], row[1], row[2], tuple(row[3]), *row[4:]) for row in rows]


async def folders_above(db: Connection, workspace_id: int, folder_ids: list[str]) -> list[Row]:
    """These folders and all their ancestors, each once."""
    return await db.rows(_ABOVE, workspace_id, folder_ids)


async def things(db: Connection, workspace_id: int, item_ids: list[str]) -> list[Row]:
    """What a view needs to know of these folders and documents, of those that exist."""
    return await db.rows(_THINGS, workspace_id, item_ids)
