"""The queries for the shares that an account holds, and for the folders above a thing."""

from datetime import datetime

from annotate_ws.core.access.items import AncestorRow, ItemRow
from annotate_ws.core.access.snapshot import AccessSnapshot, ShareGrant
from annotate_ws.storage.db.connection import Connection


def held_by(
    workspace: str,
    account: str,
    member: str,
    last_expiry: str,
    only: str = "true",
    *,
    most: int | None = None,
) -> str:
    """SQL for the live shares of an account and of its groups. `only` narrows them, as `share`."""
    live = f"share.workspace_id = {workspace} AND (share.expires_at <= {last_expiry}) IS NOT TRUE"
    # Said of each holder too, or the planner may gather all of a group's shares to return one.
    limit = f"LIMIT {most}" if most else "OFFSET 0"
    return f"""
        (SELECT share.*, share.since AS held_since FROM shares share
         WHERE share.account_id = {account} AND {live} AND {only} {limit})
        UNION ALL
        SELECT share.*, greatest(share.since, joined.since) FROM group_members joined, LATERAL (
            SELECT * FROM shares share
            WHERE share.account_id IS NULL AND share.group_id = joined.group_id
              AND {live} AND {only} {limit}
        ) share
        WHERE joined.member_id = {member} AND joined.workspace_id = {workspace} {limit}
    """


def holder_arguments(
    snapshot: AccessSnapshot, account_id: int
) -> tuple[int, int, int | None, datetime | None]:
    """The arguments that `held_by` asks for."""
    return snapshot.workspace_id, account_id, snapshot.member_id, snapshot.last_expiry


# By role, so that its flags are sent once however many shares there are.
_GRANTS = """
    SELECT role_id, (SELECT flags FROM roles WHERE workspace_id = $1 AND id = role_id),
           array_agg((mine.id, item_id, group_id, expires_at, held_since))
    FROM {} mine GROUP BY role_id
"""
_ALL = _GRANTS.format(f"({held_by('$1', '$2', '$3', '$4')})")
# One look-up for each item. Given a list, the planner may read all that a group holds instead.
_ON_ITEMS = _GRANTS.format(f"""
    unnest($5::text[]) asked, LATERAL ({held_by("$1", "$2", "$3", "$4", "share.item_id = asked")})
""")

# OFFSET 0 holds each step of a walk to an index look-up, whatever the planner's statistics say.
_ANCESTORS = """
    WITH RECURSIVE above AS (
        SELECT id, parent_id, restricted, sealed FROM folders
        WHERE workspace_id = $1 AND id = ANY($2)
        UNION
        SELECT parent.* FROM above, LATERAL (
            SELECT id, parent_id, restricted, sealed FROM folders
            WHERE workspace_id = $1 AND id = above.parent_id OFFSET 0
        ) parent
    )
    SELECT * FROM above
"""

# By id alone. Given the workspace too, the planner may read all of it instead.
_ITEMS = """
    SELECT item.* FROM unnest($2::text[]) wanted, LATERAL (
        SELECT id, parent_id, owner_id, parent_owner_id, restricted, sealed, true AS is_folder,
               workspace_id, trashed_with
        FROM folders WHERE id = wanted
        UNION ALL
        SELECT id, folder_id, owner_id, parent_owner_id, false, sealed, false,
               workspace_id, trashed_with
        FROM documents WHERE id = wanted OFFSET 0
    ) item WHERE workspace_id = $1 AND (trashed_with IS NULL OR $3)
"""


async def of_account(
    db: Connection, snapshot: AccessSnapshot, account_id: int, item_ids: list[str] | None = None
) -> list[ShareGrant]:
    if item_ids is None:
        rows = await db.tuples(_ALL, *holder_arguments(snapshot, account_id))
    else:
        rows = await db.tuples(_ON_ITEMS, *holder_arguments(snapshot, account_id), item_ids)
    return sorted(
        ShareGrant(share_id, item_id, role_id, flags, *rest)
        for role_id, flags, shares in ((row[0], tuple(row[1]), row[2]) for row in rows)
        for share_id, item_id, *rest in shares
    )


async def folders_above(
    db: Connection, workspace_id: int, folder_ids: list[str]
) -> list[AncestorRow]:
    """These folders and all their ancestors, each once."""
    return await db.rows(AncestorRow, _ANCESTORS, workspace_id, folder_ids)


async def items_by_id(
    db: Connection, workspace_id: int, item_ids: list[str], *, trashed_too: bool
) -> list[ItemRow]:
    """What a view needs to know of these folders and documents, of those that exist."""
    return await db.rows(ItemRow, _ITEMS, workspace_id, item_ids, trashed_too)
