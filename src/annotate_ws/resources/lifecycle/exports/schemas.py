from datetime import datetime

from pydantic import BaseModel, Field

from annotate_ws.kit.schemas import example
from annotate_ws.resources.identity.accounts.schemas import Account
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.spaces.members.schemas import Member
from annotate_ws.resources.spaces.shares.schemas import Share

FILES = "GET /api/v1/workspaces/{workspace_id}/documents/{document_id}/file"

_IF_SEEN = "Null if the person no longer sees the document."
_OWN_WORDS = "Null if someone else edited it, and the person no longer sees the document."


class ExportedGroup(BaseModel):
    id: int
    name: str


class ExportedFolder(BaseModel):
    folder: Folder
    trashed: bool


class ExportedDocument(BaseModel):
    document: Document
    trashed: bool


class ExportedNote(BaseModel):
    document_id: str
    id: int
    reply_to: int | None
    created_at: datetime
    signed: str
    text: str | None = Field(description=_OWN_WORDS)
    subject: str | None = Field(description=_OWN_WORDS)
    tags: list[str] | None = Field(description=_OWN_WORDS)
    drawing: str | None = Field(description=_OWN_WORDS)
    visibility: str | None = Field(description=_OWN_WORDS)
    mark: str | None = Field(description=_OWN_WORDS)
    border: str | None = Field(description=_OWN_WORDS)
    context: str | None = Field(description=_IF_SEEN)
    match: str | None = Field(description=_IF_SEEN)


class ExportedEvent(BaseModel):
    type: str = Field(description="The feed's `exact_type` if there is one, or else its `type`.")
    resource_id: str | None = Field(description="Null unless the person still sees the resource.")
    api: str
    occurred_at: datetime


class ExportedPlace(BaseModel):
    """A workspace, with the person's membership and groups in it."""

    id: int
    name: str | None = Field(description="Null if the person can no longer enter it.")
    member: Member | None
    groups: list[ExportedGroup]


class ExportedWorkspace(ExportedPlace):
    shares: list[Share] = Field(description="Given to the person, or to a group of theirs.")
    folders: list[ExportedFolder]
    documents: list[ExportedDocument]
    notes: list[ExportedNote]
    events: list[ExportedEvent]


class ExportedPerson(BaseModel):
    account: Account
    contacts: list[str]
    files: str = Field(description="The call that fetches a document's file.")


class AccountExport(ExportedPerson):
    model_config = example(
        account=Account.model_json_schema()["examples"][0],
        contacts=["joe@example.com"],
        files=FILES,
        workspaces=[],
    )

    workspaces: list[ExportedWorkspace]
