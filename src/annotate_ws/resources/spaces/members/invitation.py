"""The invitation mail to a new member."""

from annotate_ws.core.context import Context
from annotate_ws.core.mail import service as mail
from annotate_ws.core.mail.sign_in_links import CLOSING
from annotate_ws.resources.identity.signin import invitations
from annotate_ws.resources.identity.signin.schemas import PAGE_PATH
from annotate_ws.resources.spaces.members.schemas import Member
from annotate_ws.resources.spaces.roles.schemas import Role
from annotate_ws.resources.spaces.workspaces.schemas import Workspace
from annotate_ws.storage.db.connection import Connection

_INVITATION = """\
Hello{name},

{inviter} has added you to the workspace "{workspace}",
in the role {role}.

{closing}
{link}
"""


async def send(
    ctx: Context, db: Connection, workspace: Workspace, member: Member, role: Role
) -> None:
    body = _INVITATION.format(
        name=f" {member.first_name}".rstrip(),
        inviter=ctx.caller.actor.email,
        workspace=workspace.name,
        role=role.name,
        closing=CLOSING,
        link=f"{ctx.runtime.settings.base_url}{PAGE_PATH}?ws={workspace.id}",
    )
    invitation_id = await invitations.record(ctx.runtime.settings, db, workspace.id, member.email)
    await mail.queue(
        db, member.email, f"You have been added to {workspace.name}", body, invitation_id
    )
