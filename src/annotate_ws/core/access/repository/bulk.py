"""Access snapshots and shares for many accounts in one query, for serving streams together."""

from collections.abc import Collection, Iterable

from annotate_ws.core.access.repository import grants
from annotate_ws.core.access.repository.snapshots import SNAPSHOT_COLUMNS, snapshot_joins
from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.storage.db.connection import Connection

_SNAPSHOTS = f"""
    SELECT asked.account_id, {SNAPSHOT_COLUMNS}
    FROM unnest($1::int[], $2::int[]) asked (workspace_id, account_id)
    JOIN workspaces w ON w.id = asked.workspace_id {snapshot_joins("asked.account_id")}
"""

_HELD_ON = grants.held_by("$1", "asked.account_id", "asked.member_id", "$2", "share.item_id = item")
# $1 is the workspace, $2 its `last_expiry`, $3 and $4 the accounts and their member ids, and $5 the
# items. Items with no share at all are dropped first, so that they are not looked up for each
# account.
_SHARES_ON = f"""
    SELECT asked.account_id, mine.item_id, mine.role_id
    FROM unnest($3::int[], $4::int[]) asked (account_id, member_id),
         (SELECT item FROM unnest($5::text[]) item WHERE (
             SELECT true FROM shares WHERE item_id = item AND workspace_id = $1 LIMIT 1
         ) OFFSET 0) shared,
         LATERAL ({_HELD_ON}) mine
"""


async def snapshots_of(
    db: Connection, asked: Collection[tuple[int, int]]
) -> dict[tuple[int, int], AccessSnapshot]:
    """Return a snapshot for each (workspace id, account id), leaving out deleted workspaces."""
    rows = await db.tuples(_SNAPSHOTS, *map(list, zip(*asked, strict=True)))
    return {(row[1], row[0]): AccessSnapshot(*row[1:]) for row in rows}


async def shares_on(
    db: Connection, of_accounts: dict[int, AccessSnapshot], item_ids: Iterable[str]
) -> dict[int, set[tuple[str, int]]]:
    """Map account ids to the (item id, role id) of each live share that they hold on these items.

    The snapshots must all be of one workspace, read at the same time.
    """
    found: dict[int, set[tuple[str, int]]] = {}
    if not of_accounts:
        return found
    first = next(iter(of_accounts.values()))
    accounts = list(of_accounts), [snapshot.member_id for snapshot in of_accounts.values()]
    rows = await db.tuples(
        _SHARES_ON, first.workspace_id, first.last_expiry, *accounts, list(item_ids)
    )
    for account_id, item_id, role_id in rows:
        found.setdefault(account_id, set()).add((item_id, role_id))
    return found
