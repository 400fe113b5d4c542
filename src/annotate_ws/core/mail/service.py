"""Queueing mail, and delivering it with retries."""

from datetime import UTC, datetime, timedelta

import structlog

from annotate_ws.core.context import Runtime
from annotate_ws.core.mail import repository, sign_in_links
from annotate_ws.core.mail.delivery import SECONDS_TO_DELIVER, Undeliverable, Undelivered, deliver
from annotate_ws.core.mail.schemas import Mail
from annotate_ws.storage.db.connection import Connection

log = structlog.get_logger()

_LONGEST_PAUSE_SECONDS = 600
# A permanent (5xx) refusal may come from a misconfigured relay, so it gets a few more tries.
_PAUSE_AFTER_REFUSAL_SECONDS = 12 * 3600
_GIVE_UP_AFTER = timedelta(days=3)
# Some servers answer "try later" for ever, as for a domain that does not exist.
_GIVE_UP_DEFERRED_AFTER = timedelta(days=30)


async def queue(
    db: Connection, recipient: str, subject: str, body: str, invitation_id: str | None = None
) -> None:
    """Add a message to the outbox. It is sent only if the transaction of `db` commits."""
    await repository.insert(db, recipient, subject, body, invitation_id)


async def deliver_next(runtime: Runtime) -> bool:
    """Try to deliver one message. Returns whether it is worth trying another at once."""
    async with runtime.database.connection() as db:
        mail = await repository.lease(db, 2 * SECONDS_TO_DELIVER)
        if mail is None:
            return False
        mail = await sign_in_links.added_to(db, runtime.settings, mail)
    pause = None
    try:
        await deliver(runtime.settings, mail)
    except Undeliverable as failure:
        log.warning("mail not delivered", mail=mail.id, cause=str(failure), retry_in=None)
    except Undelivered as failure:
        pause = _pause_after(mail, failure)
        log.warning("mail not delivered", mail=mail.id, cause=str(failure), retry_in=pause)
    async with runtime.database.connection() as db:
        if pause is None:
            await repository.delete(db, mail.id)
        else:
            await repository.postpone(db, mail.id, pause)
    return pause is None


def _pause_after(mail: Mail, failure: Undelivered) -> int | None:
    """Return the seconds until the next attempt, or None to give the message up."""
    age = datetime.now(UTC) - mail.created_at
    if failure.is_permanent:
        return None if age > _GIVE_UP_AFTER else _PAUSE_AFTER_REFUSAL_SECONDS
    if failure.is_about_message and age > _GIVE_UP_DEFERRED_AFTER:
        return None
    return min(1 << min(mail.attempts - 1, 16), _LONGEST_PAUSE_SECONDS)
