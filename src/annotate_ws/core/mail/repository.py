"""The outbox."""

import secrets

from annotate_ws.core.mail.schemas import Mail
from annotate_ws.storage.db.connection import Connection, parse
from annotate_ws.storage.db.tables.records import MailRow


async def insert(
    db: Connection, recipient: str, subject: str, body: str, invitation_id: str | None
) -> None:
    await db.insert(
        MailRow,
        id=secrets.token_hex(16),
        recipient=recipient,
        subject=subject,
        body=body,
        invitation_id=invitation_id,
    )


async def lease(db: Connection, seconds: int) -> Mail | None:
    """Take the next message that is due. If this node dies, it falls due again after `seconds`."""
    lease = """
        UPDATE mails SET attempts = attempts + 1, due_at = now() + $1 * interval '1 second'
        WHERE id = (SELECT id FROM mails WHERE due_at <= now()
                    ORDER BY due_at LIMIT 1 FOR UPDATE SKIP LOCKED)
        RETURNING *
    """
    row = await db.row(lease, seconds)
    return parse(Mail, row) if row else None


async def postpone(db: Connection, mail_id: str, seconds: int) -> None:
    postpone = "UPDATE mails SET due_at = now() + $2 * interval '1 second' WHERE id = $1"
    await db.run(postpone, mail_id, seconds)


async def delete(db: Connection, mail_id: str) -> None:
    await db.delete(MailRow, id=mail_id)
