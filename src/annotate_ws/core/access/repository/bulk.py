"""The standings and shares of many accounts, each in one query."""

from collections.abc import Collection, Iterable

from annotate_ws.core.access.repository import grants
from annotate_ws.core.access.repository.snapshots import STANDING_COLUMNS, standing_joins
from annotate_ws.core.access.snapshot import Standing
from annotate_ws.storage.db.connection import Connection

_STANDINGS = f"""
    SELECT asked.account_id, {STANDING_COLUMNS}
    FROM unnest($1::int[], $2::int[]) asked (workspace_id, account_id)
    JOIN workspaces w ON w.id = asked.workspace_id {standing_joins("asked.account_id")}
"""

_HELD_ON = grants.held("$1", "asked.account_id", "asked.member_id", "$2", "share.item_id = item")
_SHARES_ON = f"""
    SELECT asked.account_id, mine.item_id, mine.role_id
    FROM unnest($3::int[], $4::int[]) asked (account_id, member_id),
         (SELECT item FROM unnest($5::text[]) item WHERE (
             SELECT true FROM shares WHERE item_id = item AND workspace_id = $1 LIMIT 1
         ) OFFSET 0) shared,
         LATERAL ({_HELD_ON}) mine
"""


async def standings(
    db: Connection, asked: Collection[tuple[int, int]]
) -> dict[tuple[int, int], Standing]:
    """By workspace and account, as they are asked for. A workspace that has gone is left out."""
    rows = await db.tuples(_STANDINGS, *map(list, zip(*asked, strict=True)))
    return {(row[1], row[0]): Standing(*row[1:]) for row in rows}


async def shares_on(
    db: Connection, of_accounts: dict[int, Standing], item_ids: Iterable[str]
) -> dict[int, set[tuple[str, int]]]:
    """The item and the role of each live share that these accounts of one workspace hold there."""
    found: dict[int, set[tuple[str, int]]] = {}
    if not of_accounts:
        return found
    first = next(iter(of_accounts.values()))
    accounts = list(of_accounts), [standing.member_id for standing in of_accounts.values()]
    rows = await db.tuples(
        _SHARES_ON, first.workspace_id, first.lapsed_at, *accounts, list(item_ids)
    )
    for account_id, item_id, role_id in rows:
        found.setdefault(account_id, set()).add((item_id, role_id))
    return found
