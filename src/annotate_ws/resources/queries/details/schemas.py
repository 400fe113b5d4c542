from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from annotate_ws.kit.schemas import HasETag
from annotate_ws.resources.library.doctags.schemas import Doctag
from annotate_ws.resources.library.doctypes.schemas import Doctype
from annotate_ws.resources.spaces.groups.schemas import Group
from annotate_ws.resources.spaces.members.schemas import Member
from annotate_ws.resources.spaces.roles.schemas import Role
from annotate_ws.resources.spaces.settings.schemas import WorkspaceSettings
from annotate_ws.resources.spaces.workspaces.schemas import Workspace

MEMBERS_IN_DETAILS = 50


class WorkspaceDetails(HasETag):
    """Everything about a workspace but its content, as of one moment."""

    revision: int = Field(
        description="Rises with every change to anything in the workspace.", examples=[7]
    )
    workspace: Workspace
    settings: WorkspaceSettings
    member_count: int = Field(description="Counts those left out of `members` too.", examples=[1])
    members: list[Member] = Field(description="The first 50 by id, unless all were asked for.")
    groups: list[Group]
    roles: list[Role]
    doctypes: list[Doctype]
    doctags: list[Doctag]
    # The caller's member id, if the roster is hidden from them. It gives their reply its own ETag.
    lone_member_id: SkipJsonSchema[int | None] = Field(None, exclude=True)

    def etag(self) -> str:
        variant = f"-m{self.lone_member_id}" if self.lone_member_id else ""
        return f'"{self.revision}{variant}"'
