"""Sign-in links sent by mail: recording an invitation, and sending new links on request."""

import asyncio
from urllib.parse import urlencode

from annotate_ws.config import Settings
from annotate_ws.core.auth.service import hash_secret
from annotate_ws.core.context import Runtime
from annotate_ws.core.mail import service as mail
from annotate_ws.core.mail.sign_in_links import CLOSING
from annotate_ws.kit.errors import Forbidden, RateLimited
from annotate_ws.resources.identity.signin import repository
from annotate_ws.resources.identity.signin.repository import InvitationTarget
from annotate_ws.resources.identity.signin.schemas import PAGE_PATH, LinkRequest
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.engine import WRITE

WINDOW_SECONDS = 15 * 60
REQUESTS_PER_ADDRESS = 3
REQUESTS_IN_ALL = 1000
_WORKSPACES_PER_REQUEST = 5
# Far longer than the work takes, so that timing does not reveal who was invited.
_ANSWER_SECONDS = 0.2

_NEW_LINK = """\
Hello,

Someone asked for a new link to {destination}.
If that was not you, you need do nothing.

{closing}
{link}
"""


async def record(
    settings: Settings,
    db: Connection,
    workspace_id: int,
    email: str,
    *,
    share_id: int | None = None,
    as_member: bool = True,
) -> str | None:
    """Record an invitation, and return the id to queue its mail with.

    Returns None if signing in by invitation is turned off.
    """
    if not settings.invitation_sign_in:
        return None
    return await repository.insert_invitation(
        db, workspace_id, email, share_id, as_member=as_member
    )


async def send_again(runtime: Runtime, wanted: LinkRequest) -> None:
    """Mail new links to someone who was invited. The reply does not reveal whether they were."""
    if not runtime.settings.invitation_sign_in:
        raise Forbidden("this service does not send sign-in links by mail")
    pause = asyncio.create_task(asyncio.sleep(_ANSWER_SECONDS))
    async with runtime.database.transaction(WRITE) as db:
        await _count_request(db, wanted.email)
        found = await repository.invitations_of(
            db, wanted.email, wanted.workspace_id, _WORKSPACES_PER_REQUEST
        )
        named = [each for each in found if each["workspace_id"] == wanted.workspace_id]
        for invitation in named or found:
            body = _new_link(runtime.settings, invitation)
            await mail.queue(db, wanted.email, "Your new sign-in link", body, invitation["id"])
    await pause


async def _count_request(db: Connection, email: str) -> None:
    # Enough of the hash to count requests by, and too little to identify the address.
    address_mark = hash_secret(email)[:3]
    for_address, in_all = await repository.recent_requests(db, address_mark, WINDOW_SECONDS)
    if for_address >= REQUESTS_PER_ADDRESS or in_all >= REQUESTS_IN_ALL:
        cause = f"too many links were asked for: try again in {WINDOW_SECONDS // 60} minutes"
        raise RateLimited(cause, retry_after=WINDOW_SECONDS)
    await repository.insert_request(db, address_mark)


def _new_link(settings: Settings, invitation: InvitationTarget) -> str:
    query: dict[str, object] = {"ws": invitation["workspace_id"]}
    destination = f'the workspace "{invitation["name"]}"'
    if kind := invitation["kind"]:
        query[kind], destination = invitation["item_id"], f"a {kind} that was shared with you"
    link = f"{settings.base_url}{PAGE_PATH}?{urlencode(query)}"
    return _NEW_LINK.format(destination=destination, closing=CLOSING, link=link)
