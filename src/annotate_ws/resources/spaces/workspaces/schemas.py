from datetime import datetime
from typing import Literal

from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from annotate_ws.kit.ids import Id
from annotate_ws.kit.paging import Page, PageQuery
from annotate_ws.kit.schemas import Input, Tagged, Versioned, example, omitted
from annotate_ws.kit.text import Email, Name, Text
from annotate_ws.resources.library.doctags.schemas import Doctag
from annotate_ws.resources.library.doctypes.schemas import Doctype
from annotate_ws.resources.spaces.groups.schemas import Group
from annotate_ws.resources.spaces.members.schemas import Member
from annotate_ws.resources.spaces.roles.schemas import Role
from annotate_ws.resources.spaces.settings.schemas import WorkspaceSettings

MEMBERS_IN_DETAILS = 50

_ARCHIVED = "An archived workspace is read-only."
_HIDE_ROSTER = "Whether members without `sharews` or `editusers` see only themselves."
_TO_TRASH = "Whether `DELETE` and the legacy deletes send folders and documents to the trash."


class Workspace(Versioned):
    model_config = example(
        id=100000,
        name="Research",
        about="Papers under review",
        owner="joe@example.com",
        archived=False,
        private=False,
        master_id=None,
        delete_to_trash=False,
        hide_roster=False,
        created_at="2026-01-31T09:30:00Z",
        version=1,
    )

    id: int
    name: str
    about: str
    owner: str = Field(description="The owner's address.")
    archived: bool = Field(description=_ARCHIVED)
    private: bool = Field(description="A private workspace has no other members, and is unlisted.")
    master_id: int | None = Field(description="The workspace that this one mirrors, if any.")
    created_at: datetime
    delete_to_trash: bool = Field(False, description=_TO_TRASH)
    hide_roster: bool = Field(False, description=_HIDE_ROSTER)


class WorkspacePage(Page[Workspace]):
    pass


class WorkspaceQuery(PageQuery):
    scope: Literal["member", "all", "tenant"] = Field(
        "member",
        description="Those you belong to; for a server admin, all on the server; or, "
        "for a key holder, those that its tenant's accounts own.",
    )


class WorkspaceDetails(Tagged):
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
    lone_member_id: SkipJsonSchema[int | None] = Field(None, exclude=True)

    def etag(self) -> str:
        variant = f"-m{self.lone_member_id}" if self.lone_member_id else ""
        return f'"{self.revision}{variant}"'


class WorkspaceCreate(Input):
    model_config = example(name="Research", about="Papers under review")

    name: Name
    about: Text = ""
    master_id: Id | None = omitted("A workspace to mirror, in which you hold `adminws`.")


class WorkspaceUpdate(Input):
    model_config = example(archived=True)

    name: Name = omitted()
    about: Text = omitted()
    archived: bool = omitted(_ARCHIVED)
    owner: Email = omitted("Hands the workspace over to this member, who moves to role 0.")
    delete_to_trash: bool = omitted(_TO_TRASH)
    hide_roster: bool = omitted(_HIDE_ROSTER)
