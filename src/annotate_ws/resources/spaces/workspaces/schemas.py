from datetime import datetime
from typing import Literal

from pydantic import Field

from annotate_ws.kit.ids import Id
from annotate_ws.kit.paging import Page, PageQuery
from annotate_ws.kit.schemas import Input, Versioned, example, omitted
from annotate_ws.kit.text import Email, Name, Text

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
