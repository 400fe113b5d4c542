"""Adding a sign-in link to an invitation at delivery, so the outbox and backups hold no secret."""

import secrets
from urllib.parse import urlencode

from annotate_ws.config import Settings
from annotate_ws.core.auth.service import hash_secret
from annotate_ws.core.mail import repository
from annotate_ws.core.mail.schemas import Mail
from annotate_ws.storage.db.connection import Connection

BUTTON_PATH = "/sign-in/confirm"
# Every invitation ends with this line and the page's URL, after any text from its sender. The link
# is inserted just before it.
CLOSING = "Once you are signed in, you will find it here:"

_LIFETIME_SECONDS = 7 * 24 * 3600
_LINK_TEXT = """\
This link signs you in. It works once, so keep it to yourself:
{link}

"""


async def added_to(db: Connection, settings: Settings, mail: Mail) -> Mail:
    """Return the message with a new link if its invitation is valid, and otherwise unchanged."""
    if mail.invitation_id is None or not settings.invitation_sign_in:
        return mail
    code = secrets.token_urlsafe()
    seconds = min(_LIFETIME_SECONDS, settings.token_max_lifetime_seconds)
    invited = await repository.insert_sign_in_link(db, mail, hash_secret(code), seconds)
    if invited is None:
        return mail
    query = {"code": code, "ws": invited["workspace_id"]}
    if invited["kind"]:
        query[invited["kind"]] = invited["item_id"]
    link_text = _LINK_TEXT.format(link=f"{settings.base_url}{BUTTON_PATH}?{urlencode(query)}")
    before, closing, address = mail.body.rpartition(CLOSING)
    return mail.model_copy(update={"body": before + link_text + closing + address})
