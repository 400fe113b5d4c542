from typing import NamedTuple

from annotate_ws.core.access.repository import STANDING_COLUMNS, standing_joins
from annotate_ws.core.access.standing import Standing
from annotate_ws.core.auth.caller import Identity
from annotate_ws.core.auth.repository import identity_columns
from annotate_ws.storage.db.connection import Connection


class Candidate(NamedTuple):
    identity: Identity
    standing: Standing
    role_name: str | None


_CANDIDATES = f"""
    SELECT {identity_columns("account")}, {STANDING_COLUMNS}, role.name
    FROM workspaces w
    CROSS JOIN LATERAL (
        SELECT account_id FROM members WHERE workspace_id = w.id
        UNION SELECT created_by_id FROM accounts WHERE id = w.owner_id
        UNION SELECT id FROM accounts WHERE is_server_admin
    ) candidate
    JOIN accounts account ON account.id = candidate.account_id
    {standing_joins("account.id")}
    WHERE (w.id = $1 OR w.master_id = $1) AND (w.id, account.id) > ($2, $3)
    ORDER BY w.id, account.id LIMIT $4
"""


async def candidates(
    db: Connection, workspace_id: int, after: list[int], limit: int
) -> list[Candidate]:
    """Everyone who might have access to a workspace, and then to each of its mirrors."""
    rows = await db.rows(_CANDIDATES, workspace_id, *after, limit)
    return [Candidate(Identity(*row[:5]), Standing(*row[5:-1]), row[-1]) for row in rows]
