"""The outbox's queries."""

import secrets
from typing import TypedDict

from annotate_ws.core.auth.repository import VALID_INVITATIONS
from annotate_ws.core.mail.schemas import Mail
from annotate_ws.storage.db.connection import Connection, parse
from annotate_ws.storage.db.rows.records import MailRow

# If invitation $1 is valid for address $2: deletes its expired sign-in links, and adds one with the
# secret's hash $3 that lasts $4 seconds.
_MINT = f"""
    WITH invited AS (
        SELECT invitation.id, invitation.workspace_id, share.kind, share.item_id
        {VALID_INVITATIONS} AND invitation.id = $1 AND account.email = $2
        FOR KEY SHARE OF invitation
    ), swept AS (
        DELETE FROM invitation_links
        WHERE invitation_id = (SELECT id FROM invited) AND expires_at < now()
    ), minted AS (
        INSERT INTO invitation_links (secret_hash, invitation_id, expires_at)
        SELECT $3, id, now() + $4 * interval '1 second' FROM invited
    )
    SELECT * FROM invited
"""


class InvitedTo(TypedDict):
    workspace_id: int
    # The shared folder or document, if the invitation came with a share.
    kind: str | None
    item_id: str | None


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
    row = await db.row(MailRow, lease, seconds)
    return parse(Mail, row) if row else None


async def postpone(db: Connection, mail_id: str, seconds: int) -> None:
    postpone = "UPDATE mails SET due_at = now() + $2 * interval '1 second' WHERE id = $1"
    await db.run(postpone, mail_id, seconds)


async def delete(db: Connection, mail_id: str) -> None:
    await db.delete(MailRow, id=mail_id)


async def insert_sign_in_link(
    db: Connection, mail: Mail, secret_hash: bytes, seconds: int
) -> InvitedTo | None:
    """Store a link and return what it invites to, or None if the invitation is no longer valid."""
    return await db.row(InvitedTo, _MINT, mail.invitation_id, mail.recipient, secret_hash, seconds)
