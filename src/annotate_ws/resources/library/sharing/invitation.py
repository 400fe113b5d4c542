"""The invitation mail to the recipients of a new share."""

from urllib.parse import urlencode

from annotate_ws.core.access.scope import Write
from annotate_ws.core.context import Context
from annotate_ws.core.mail import service as mail
from annotate_ws.core.mail.sign_in_links import CLOSING
from annotate_ws.resources.identity.signin import invitations
from annotate_ws.resources.identity.signin.schemas import PAGE_PATH
from annotate_ws.resources.spaces.groups import repository as groups
from annotate_ws.resources.spaces.roles.schemas import Role
from annotate_ws.resources.spaces.shares.schemas import Share

_INVITATION = """\
Hello,

{sender} has shared the {kind} "{name}" with you,
in the role {role}{until}.
{message}
{closing}
{link}
"""


async def send(
    ctx: Context, write: Write, share: Share, name: str, role: Role, message: str
) -> None:
    kind, sender = "folder" if share.folder_id else "document", ctx.caller.actor.email
    query = urlencode({"ws": share.workspace_id, kind: share.folder_id or share.document_id})
    # Quoted, so that the sender's words cannot pass for ours.
    quoted = "".join(f"> {line}\n" for line in message.splitlines())
    body = _INVITATION.format(
        sender=sender,
        kind=kind,
        name=name,
        role=role.name,
        until=f", until {share.expires_at:%Y-%m-%d %H:%M} UTC" if share.expires_at else "",
        message=quoted and f"\n{quoted}",
        closing=CLOSING,
        link=f"{ctx.runtime.settings.base_url}{PAGE_PATH}?{query}",
    )
    for recipient in await _recipients(write, share):
        if recipient != sender:
            invitation_id = await invitations.record(
                ctx.runtime.settings,
                write.db,
                write.workspace_id,
                recipient,
                share_id=share.id,
                as_member=not share.email,
            )
            await mail.queue(
                write.db, recipient, f"{name} has been shared with you", body, invitation_id
            )


async def _recipients(write: Write, share: Share) -> list[str]:
    if share.email:
        return [share.email]
    return await groups.addresses_with_access(write.db, write.workspace_id, share.group_id or 0)
