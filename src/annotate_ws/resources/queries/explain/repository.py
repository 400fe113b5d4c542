from collections import defaultdict
from typing import NamedTuple

from annotate_ws.core.access.repository.grants import held_by
from annotate_ws.core.access.repository.snapshots import SNAPSHOT_COLUMNS, snapshot_joins
from annotate_ws.core.access.snapshot import AccessSnapshot, ShareGrant
from annotate_ws.core.auth.caller import Identity
from annotate_ws.core.auth.repository import identity_columns
from annotate_ws.storage.db.connection import Connection


class Candidate(NamedTuple):
    identity: Identity
    snapshot: AccessSnapshot
    role_name: str | None


# $1: the workspace's id. $2, $3: the workspace id and account id to read after. $4: the limit.
# $5: the time of the latest expiry, which decides which shares are live. $6: item ids, or NULL.
_CANDIDATES = f"""
    SELECT {identity_columns("account")}, {SNAPSHOT_COLUMNS}, role.name
    FROM workspaces w
    CROSS JOIN LATERAL (
        SELECT account_id FROM members WHERE workspace_id = w.id
        UNION SELECT account_id FROM shares
              WHERE workspace_id = w.id AND ($6::text[] IS NULL OR item_id = ANY($6))
        UNION SELECT created_by_id FROM accounts WHERE id = w.owner_id
        UNION SELECT id FROM accounts WHERE is_server_admin
    ) candidate
    JOIN accounts account ON account.id = candidate.account_id
    {snapshot_joins("account.id", now="$5")}
    WHERE (w.id = $1 OR w.master_id = $1) AND (w.id, account.id) > ($2, $3)
    ORDER BY w.id, account.id LIMIT $4
"""

# $1: the workspace's id. $2, $3: account ids and their member ids, in step.
# $4: the time of the latest expiry. $5: item ids.
_GRANTS = f"""
    SELECT account, mine.id, item_id, role_id,
           (SELECT flags FROM roles WHERE workspace_id = $1 AND id = role_id),
           group_id, expires_at, held_since
    FROM unnest($2::int[], $3::int[]) holder (account, member),
         LATERAL ({held_by("$1", "account", "member", "$4", "share.item_id = ANY($5)")}) mine
    ORDER BY mine.id
"""


async def candidates(
    db: Connection,
    own_snapshot: AccessSnapshot,
    item_ids: list[str] | None,
    after: list[int],
    limit: int,
) -> list[Candidate]:
    """Returns a page of the accounts that might have access to a workspace, then to its mirrors.

    `item_ids` narrows the guests to those with a share on one of these items.
    """
    rows = await db.tuples(
        _CANDIDATES, own_snapshot.workspace_id, *after, limit, own_snapshot.last_expiry, item_ids
    )
    return [Candidate(Identity(*row[:6]), AccessSnapshot(*row[6:-1]), row[-1]) for row in rows]


async def grants_of(
    db: Connection, own_snapshot: AccessSnapshot, people: list[Candidate], item_ids: list[str]
) -> dict[int, list[ShareGrant]]:
    """Returns these people's live shares on these items, by account id."""
    found: dict[int, list[ShareGrant]] = defaultdict(list)
    if item_ids and (holders := [each for each in people if each.snapshot.holds_shares]):
        accounts = [each.identity.id for each in holders]
        members = [each.snapshot.member_id for each in holders]
        key = own_snapshot.workspace_id, accounts, members, own_snapshot.last_expiry
        for row in await db.tuples(_GRANTS, *key, item_ids):
            found[row[0]].append(ShareGrant(row[1], row[2], row[3], tuple(row[4]), *row[5:]))
    return found
