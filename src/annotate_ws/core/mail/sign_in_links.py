"""An invitation's link is made as its message leaves, so the outbox and backups hold no secret."""

import secrets
from urllib.parse import urlencode

from annotate_ws.config import Settings
from annotate_ws.core.auth.invitations import STANDING
from annotate_ws.core.auth.service import hash_secret
from annotate_ws.core.mail.schemas import Mail
from annotate_ws.storage.db.connection import Connection

BUTTON_PATH = "/sign-in/confirm"
# Every invitation ends with this line and the page's address, after all that its sender wrote.
CLOSING = "Once you are signed in, you will find it here:"

_LIFETIME_SECONDS = 7 * 24 * 3600
_OFFER = """\
This link signs you in. It works once, so keep it to yourself:
{link}

"""

_MINT = f"""
    WITH invited AS (
        SELECT invitation.id, invitation.workspace_id, share.kind, share.item_id
        {STANDING} AND invitation.id = $1 AND account.email = $2 FOR KEY SHARE OF invitation
    ), swept AS (
        DELETE FROM invitation_links
        WHERE invitation_id = (SELECT id FROM invited) AND expires_at < now()
    ), minted AS (
        INSERT INTO invitation_links (secret_hash, invitation_id, expires_at)
        SELECT $3, id, now() + $4 * interval '1 second' FROM invited
    )
    SELECT * FROM invited
"""


async def added_to(db: Connection, settings: Settings, mail: Mail) -> Mail:
    """The message with a new link, if it is an invitation that still stands."""
    if mail.invitation_id is None or not settings.invitation_sign_in:
        return mail
    code = secrets.token_urlsafe()
    seconds = min(_LIFETIME_SECONDS, settings.token_max_lifetime_seconds)
    invited = await db.row(_MINT, mail.invitation_id, mail.recipient, hash_secret(code), seconds)
    if invited is None:
        return mail
    query = {"code": code, "ws": invited["workspace_id"]}
    if invited["kind"]:
        query[invited["kind"]] = invited["item_id"]
    offer = _OFFER.format(link=f"{settings.base_url}{BUTTON_PATH}?{urlencode(query)}")
    opening, closing, address = mail.body.rpartition(CLOSING)
    return mail.model_copy(update={"body": opening + offer + closing + address})
