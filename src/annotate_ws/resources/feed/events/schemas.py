from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from annotate_ws.kit.paging import Page, PageQuery
from annotate_ws.kit.schemas import example, omitted
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.doctags.schemas import Doctag
from annotate_ws.resources.library.doctypes.schemas import Doctype
from annotate_ws.resources.spaces.groups.schemas import Group
from annotate_ws.resources.spaces.members.schemas import Member
from annotate_ws.resources.spaces.roles.schemas import Role
from annotate_ws.resources.spaces.settings.schemas import WorkspaceSettings
from annotate_ws.resources.spaces.shares.schemas import Share
from annotate_ws.resources.spaces.workspaces.schemas import Workspace

# fmt: off
EventType = Literal[
    "workspace.created", "workspace.updated", "workspace.cloned", "settings.updated",
    "mirror.attached", "mirror.detached",
    "member.added", "member.updated", "member.removed",
    "group.created", "group.updated", "group.deleted",
    "role.created", "role.updated", "role.deleted",
    "doctype.created", "doctype.updated", "doctype.deleted",
    "doctag.created", "doctag.updated", "doctag.deleted",
    "folder.created", "folder.updated", "folder.moved", "folder.deleted",
    "document.created", "document.updated", "document.moved", "document.deleted",
    "note.created", "note.updated", "note.deleted",
]
# fmt: on

FROM_CURSOR = "Start after this cursor, from an event, a page of events or the folder tree."


class Event(BaseModel):
    """One change. The field named like the start of `type` holds the resource as it then was."""

    model_config = example(
        revision=7,
        cursor="WzEwMDAwMCwxMDAwMDAsMCw3LDE3Njk4NTE4MDAwMDBd",
        type="folder.deleted",
        resource_id="2026-01-31_abc234",
        actor="jill@example.com",
        signer="joe@example.com",
        api="legacy",
        occurred_at="2026-01-31T09:30:00Z",
    )

    revision: int = Field(description="Counts the workspace's events in commit order.")
    cursor: str = Field(description="Resumes the feed after this event.")
    type: EventType
    exact_type: str | None = Field(
        None,
        description="Where `type` is only the nearest: what happened, such as "
        "`master.doctag.updated`. Later releases add values.",
    )
    resource_id: str = Field(description="For a note, `document_id/note_id`.")
    actor: str | None = Field(
        description="Whose rights were used. Null for a master's change or a former member's."
    )
    signer: str | None = Field(description="Whose key or token made the call on their behalf.")
    api: Literal["typed", "legacy", "web", "cli"]
    occurred_at: datetime
    workspace: Workspace | None = None
    settings: WorkspaceSettings | None = None
    member: Member | None = None
    group: Group | None = None
    role: Role | None = None
    doctype: Doctype | None = None
    doctag: Doctag | None = None
    folder: Folder | None = None
    document: Document | None = None
    share: Share | None = None


class EventPage(Page[Event]):
    resume_cursor: str = Field(
        description="Where to go on from, also once you have caught up.",
        examples=["WzEwMDAwMCwxMDAwMDAsMCw3LDE3Njk4NTE4MDAwMDBd"],
    )
    pruned_revision: int | None = Field(
        None,
        description="On a read with no cursor: events up to this revision are no longer kept.",
        examples=[0],
    )


class EventQuery(PageQuery):
    cursor: str = omitted(f"{FROM_CURSOR} Left out, the feed starts at its oldest event.")
