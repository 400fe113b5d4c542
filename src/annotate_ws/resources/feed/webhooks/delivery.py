"""Delivering webhooks. A process leases each due one, and runs a task until it has caught up."""

import asyncio
import random
import secrets
import time
from datetime import UTC, datetime

import structlog

from annotate_ws.core.context import Runtime
from annotate_ws.kit.errors import Forbidden, NotFound, Unauthenticated, Unavailable
from annotate_ws.resources.feed.webhooks import repository
from annotate_ws.resources.feed.webhooks.reading import TOKEN_ENDED, Step, next_step
from annotate_ws.resources.feed.webhooks.repository import WebhookState
from annotate_ws.resources.feed.webhooks.schemas import WebhookResult
from annotate_ws.resources.feed.webhooks.sending import GONE, Attempt, Sender
from annotate_ws.storage.db.connection import Connection

log = structlog.get_logger()

POLL_SECONDS = 0.25

# A lease is renewed while its task runs, so this only limits how long a crash delays a webhook.
_LEASE_SECONDS = 8
_RENEWAL_SECONDS = 2
_FIRST_PAUSE_SECONDS = 1
_LONGEST_PAUSE_SECONDS = 15 * 60
_LONGEST_RETRY_AFTER_SECONDS = 3600
# Deliveries use at most the pool's size divided by this, which leaves the rest for requests.
_POOL_DIVISOR = 4


async def deliver_due(runtime: Runtime) -> None:
    """Deliver the webhooks that are due. Returns once this process has no delivery running."""
    if runtime.settings.webhook_hosts:
        await _Dispatcher(runtime).run()


def pause_after(failures: int, retry_after: float = 0) -> float:
    """Returns the seconds to wait after this many failures in a row: an exponential back-off."""
    doubled = _FIRST_PAUSE_SECONDS * 2.0 ** min(failures - 1, 30)
    # Jitter, so that the webhooks of one receiver do not all retry at once.
    pause = min(doubled, _LONGEST_PAUSE_SECONDS) * random.uniform(0.8, 1)
    return max(pause, min(retry_after, _LONGEST_RETRY_AFTER_SECONDS))


class _Dispatcher:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._database = runtime.database
        self._lease = secrets.token_hex(16)
        self._tasks: dict[int, asyncio.Task[None]] = {}
        self._renewed_at = time.monotonic()
        connections = max(1, runtime.settings.database_pool_size // _POOL_DIVISOR)
        self._db_slots = asyncio.Semaphore(connections)

    async def run(self) -> None:
        try:
            while await self._poll():  # noqa: ASYNC110
                await asyncio.sleep(POLL_SECONDS)
        finally:
            # Their leases can no longer be renewed, so they must not go on sending.
            for task in self._tasks.values():
                task.cancel()
            await asyncio.gather(*self._tasks.values(), return_exceptions=True)

    async def _poll(self) -> bool:
        """Renew the leases and start a task for each due webhook. Returns whether any task runs."""
        self._tasks = {id_: task for id_, task in self._tasks.items() if not task.done()}
        async with self._database.connection() as db:
            if time.monotonic() - self._renewed_at >= _RENEWAL_SECONDS:
                self._renewed_at = time.monotonic()
                held = await repository.renew(db, self._lease, _LEASE_SECONDS, self._tasks)
                for lost_id in self._tasks.keys() - held:
                    self._tasks[lost_id].cancel()
            for webhook_id in await repository.claim(db, self._lease, _LEASE_SECONDS, self._tasks):
                self._tasks[webhook_id] = asyncio.create_task(self._catch_up(webhook_id))
        return bool(self._tasks)

    async def _catch_up(self, webhook_id: int) -> None:
        """Send until caught up. After an error the lease expires, and the webhook is reclaimed."""
        try:
            async with Sender.open(self._runtime.settings) as sender:
                while await self._advance(webhook_id, sender):
                    pass
        except Unavailable as outage:
            log.warning("webhook postponed", webhook_id=webhook_id, cause=outage.message)
        except Exception:
            log.exception("webhook failed", webhook_id=webhook_id)

    async def _advance(self, webhook_id: int, sender: Sender) -> bool:
        """Take one step, and return whether to go on.

        No database connection is held while waiting for the receiver.
        """
        step, attempt = None, None
        async with self._db_slots:
            async with self._database.connection() as db:
                webhook = await repository.held(db, webhook_id, self._lease)
            if webhook is None:
                return False
            try:
                step = None if webhook["paused"] else await next_step(self._runtime, webhook)
            except (Unauthenticated, Forbidden, NotFound) as refusal:
                attempt = _refused(TOKEN_ENDED if refusal.code == TOKEN_ENDED else "no_access")
        if step and step.message:
            attempt = await sender.send(webhook, step.message, step.previous_cursor)
        async with self._db_slots, self._database.transaction() as db:
            current = await repository.held(db, webhook_id, self._lease, lock=True)
            return current is not None and await _record(db, webhook, current, step, attempt)


def _refused(failure: str) -> Attempt:
    """Returns a failed attempt that sent nothing, because reading the feed was refused."""
    unsent = dict.fromkeys(("message_id", "type", "cursor", "status"))
    now = datetime.now(UTC)
    return Attempt(WebhookResult(**unsent, failure=failure, attempted_at=now, duration_ms=0))


async def _record(
    db: Connection,
    before: WebhookState,
    current: WebhookState,
    step: Step | None,
    attempt: Attempt | None,
) -> bool:
    """Store the outcome of a step. Returns whether to go on, and otherwise releases the lease.

    `before` is the webhook as the step read it. It may have been updated or replayed since.
    """
    is_changed: bool = current["version"] != before["version"]
    if attempt:
        await repository.store_result(db, current["id"], attempt.result)
    if attempt and attempt.result.failure:
        # If the webhook has changed, retry at once: a new URL or secret may work.
        if not is_changed:
            await _back_off(db, current, attempt)
        return is_changed
    if step and current["replays"] == before["replays"]:
        await _store_cursor(db, current, step)
    if is_changed or (step and step.idle_revision is None):
        return True
    await repository.release(db, current["id"])
    return False


async def _store_cursor(db: Connection, webhook: WebhookState, step: Step) -> None:
    await repository.record_progress(
        db,
        webhook["id"],
        cursor=step.cursor,
        # The new cursor is stored before the receiver is notified of the skip, so a tree that it
        # fetches in response is never older than the cursor.
        outdated_at=datetime.now(UTC) if step.skips_events else None,
        idle_revision=step.idle_revision,
        failures=0,
        failure=None,
    )


async def _back_off(db: Connection, webhook: WebhookState, attempt: Attempt) -> None:
    webhook_id, failure, failures = webhook["id"], attempt.result.failure, webhook["failures"] + 1
    await repository.record_progress(
        db, webhook_id, failures=failures, failure=failure, idle_revision=None
    )
    if failure in (GONE, TOKEN_ENDED):
        await repository.update(db, webhook, {"paused": True})
    await repository.release(db, webhook_id, pause_after(failures, attempt.retry_after))
    log.info("webhook not delivered", webhook_id=webhook_id, failure=failure, failures=failures)
