"""The queries behind a `View`: an account's shares, items by id, and their ancestors.

Several subqueries end in `OFFSET 0`. That stops PostgreSQL from merging them into the outer query,
so each stays an index look-up whatever the planner's statistics say.
"""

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
    """Return SQL that selects the live shares of an account and of its groups.

    The first four arguments are SQL expressions, for the values that `holder_arguments` returns.
    `only` is a further condition on the alias `share`, and `most` limits the rows. Each row also
    has `held_since`: the share's `since` or, if later, the revision at which the account joined the
    group.
    """
    live = f"share.workspace_id = {workspace} AND (share.expires_at <= {last_expiry}) IS NOT TRUE"
    # Each subquery is limited too, or the planner may read all of a group's shares to return one.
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
    """Return the values for the first four arguments of `held_by`."""
    return snapshot.workspace_id, account_id, snapshot.member_id, snapshot.last_expiry


# Grouped by role, so that each role's flags are sent once however many shares there are.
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

# The folders $2 and their ancestors, with one index look-up for each step up.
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

# Items are looked up by id alone, and the workspace is checked afterwards. Given both, the planner
# may read the whole workspace instead.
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
    """Return the account's live shares in order of id: those on `item_ids`, or else all."""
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
    """Return these folders and all their ancestors, each once."""
    return await db.rows(AncestorRow, _ANCESTORS, workspace_id, folder_ids)


async def items_by_id(
    db: Connection, workspace_id: int, item_ids: list[str], *, trashed_too: bool
) -> list[ItemRow]:
    """Return the columns that a `View` needs, for those of the items that exist."""
    return await db.rows(ItemRow, _ITEMS, workspace_id, item_ids, trashed_too)
