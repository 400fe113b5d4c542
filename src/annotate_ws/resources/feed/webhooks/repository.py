from collections.abc import Collection
from datetime import datetime
from typing import Any

from annotate_ws.core.access.repository.snapshots import JOIN_MASTER, REVISION
from annotate_ws.kit.errors import NotFound
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.feed.webhooks.schemas import WebhookResult
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.webhooks import WebhookResultRow, WebhookRow

RESULTS_KEPT = 100

_SELECT = """
    SELECT *, (SELECT email FROM accounts WHERE id = creator_id) AS creator,
           CASE WHEN failures > 0 AND NOT paused THEN due_at END AS retry_at,
           token_id IS NOT NULL AND (
               SELECT true FROM tokens WHERE id = token_id AND tokens.expires_at > now()
           ) IS NULL AS token_ended
    FROM webhooks
"""

# $1: the lease's id. $2: its length in seconds. $3: the ids of webhooks to leave out. An idle
# webhook is also claimed once a minute, since a share or a token expires with no event.
_CLAIM = f"""
    WITH due AS MATERIALIZED (
        SELECT id FROM webhooks
        WHERE NOT paused AND due_at <= now() AND leased_until <= now() AND id <> ALL($3) AND (
            due_at < now() - interval '1 minute' OR idle_revision IS DISTINCT FROM (
                SELECT {REVISION} FROM workspaces w {JOIN_MASTER} WHERE w.id = workspace_id))
        FOR NO KEY UPDATE SKIP LOCKED
    )
    UPDATE webhooks SET lease = $1, leased_until = now() + make_interval(secs => $2)
    WHERE id IN (SELECT id FROM due) RETURNING id
"""

# $1 and $2 as above. $3: the webhooks' ids. A row that is locked is skipped, and renewed next time.
_RENEW = """
    WITH renewed AS (
        UPDATE webhooks SET leased_until = now() + make_interval(secs => $2) WHERE id IN (
            SELECT id FROM webhooks WHERE id = ANY($3) AND lease = $1 FOR NO KEY UPDATE SKIP LOCKED)
    )
    SELECT id FROM webhooks WHERE id = ANY($3) AND lease = $1
"""


class WebhookState(WebhookRow):
    # The email address of the account that created it.
    creator: str
    retry_at: datetime | None
    token_ended: bool


async def page(
    db: Connection, workspace_id: int, creator_id: int | None, query: PageQuery
) -> list[WebhookState]:
    select = f"""
        {_SELECT} WHERE workspace_id = $1 AND creator_id = coalesce($2, creator_id) AND id > $3
        ORDER BY id LIMIT $4
    """
    return await db.rows(
        WebhookState, select, workspace_id, creator_id, query.after_id(), query.rows
    )


async def get(
    db: Connection, workspace_id: int, webhook_id: int, *, lock: bool = False
) -> WebhookState:
    select = f"{_SELECT} WHERE workspace_id = $1 AND id = $2 {'FOR NO KEY UPDATE' if lock else ''}"
    if (row := await db.row(WebhookState, select, workspace_id, webhook_id)) is None:
        raise NotFound("webhook")
    return row


async def count(db: Connection, workspace_id: int) -> int:
    select = "SELECT count(*) FROM webhooks WHERE workspace_id = $1"
    return int(await db.value(select, workspace_id))


async def insert(db: Connection, workspace_id: int, values: dict[str, Any]) -> WebhookState:
    row = await db.insert(WebhookRow, workspace_id=workspace_id, **values)
    return await get(db, workspace_id, row["id"])


async def update(db: Connection, webhook: WebhookState, changes: dict[str, Any]) -> WebhookState:
    await db.update(WebhookRow, changes, id=webhook["id"])
    return await get(db, webhook["workspace_id"], webhook["id"])


async def delete(db: Connection, webhook_id: int) -> None:
    await db.delete(WebhookRow, id=webhook_id)


async def results(db: Connection, webhook_id: int) -> list[WebhookResult]:
    select = "SELECT * FROM webhook_results WHERE webhook_id = $1 ORDER BY number DESC"
    return await db.models(WebhookResult, select, webhook_id)


async def store_result(db: Connection, webhook_id: int, result: WebhookResult) -> None:
    """Store a result and delete the oldest beyond the limit. Does nothing for a deleted webhook."""
    counting = "UPDATE webhooks SET attempts = attempts + 1 WHERE id = $1 RETURNING attempts"
    if number := await db.value(counting, webhook_id):
        await db.insert(WebhookResultRow, webhook_id=webhook_id, number=number, **dict(result))
        await db.delete(WebhookResultRow, webhook_id=webhook_id, number=number - RESULTS_KEPT)


async def claim(
    db: Connection, lease: str, seconds: float, excluding: Collection[int]
) -> list[int]:
    """Lease the webhooks that are due, and return their ids."""
    return await db.column(_CLAIM, lease, seconds, list(excluding))


async def renew(db: Connection, lease: str, seconds: float, ids: Collection[int]) -> set[int]:
    """Extend the lease on these webhooks. Returns the ids of those that it still holds."""
    return set(await db.column(_RENEW, lease, seconds, list(ids)))


async def held(
    db: Connection, webhook_id: int, lease: str, *, lock: bool = False
) -> WebhookState | None:
    """Returns the webhook, or None if this lease no longer holds it."""
    select = f"{_SELECT} WHERE id = $1 AND lease = $2 {'FOR NO KEY UPDATE' if lock else ''}"
    return await db.row(WebhookState, select, webhook_id, lease)


async def record_progress(db: Connection, webhook_id: int, **values: Any) -> None:
    """Update the columns that track delivery, without raising the webhook's version."""
    changes = ", ".join(f"{name} = ${number}" for number, name in enumerate(values, 2))
    await db.run(f"UPDATE webhooks SET {changes} WHERE id = $1", webhook_id, *values.values())


async def release(db: Connection, webhook_id: int, pause_seconds: float = 0) -> None:
    """End the lease. The webhook is next due after `pause_seconds`."""
    update = """
        UPDATE webhooks
        SET lease = NULL, leased_until = now(), due_at = now() + make_interval(secs => $2)
        WHERE id = $1
    """
    await db.run(update, webhook_id, pause_seconds)
