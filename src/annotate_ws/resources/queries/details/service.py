from annotate_ws.core.access.scope import Read, reading
from annotate_ws.core.context import Context
from annotate_ws.resources.library.doctags import repository as doctags
from annotate_ws.resources.library.doctypes import repository as doctypes
from annotate_ws.resources.queries.details.schemas import MEMBERS_IN_DETAILS, WorkspaceDetails
from annotate_ws.resources.spaces.groups import repository as groups
from annotate_ws.resources.spaces.groups import service as group_service
from annotate_ws.resources.spaces.members import roster
from annotate_ws.resources.spaces.roles import repository as roles
from annotate_ws.resources.spaces.settings import repository as settings
from annotate_ws.resources.spaces.workspaces import repository


async def get(ctx: Context, workspace_id: int, *, all_members: bool) -> WorkspaceDetails:
    async with reading(ctx, workspace_id) as read:
        return await _details(read, None if all_members else MEMBERS_IN_DETAILS)


async def _details(read: Read, member_limit: int | None) -> WorkspaceDetails:
    db, workspace_id = read.db, read.workspace_id
    return WorkspaceDetails(
        revision=read.access.snapshot.revision,
        workspace=await repository.get(db, workspace_id),
        settings=await settings.get(db, workspace_id),
        member_count=await roster.count(read),
        members=await roster.page(read, limit=member_limit),
        lone_member_id=read.access.only_visible_member_id,
        groups=[
            group_service.shown(read.access, group) for group in await groups.page(db, workspace_id)
        ],
        roles=await roles.page(db, workspace_id),
        doctypes=await doctypes.page(db, workspace_id),
        doctags=await doctags.page(db, workspace_id),
    )
