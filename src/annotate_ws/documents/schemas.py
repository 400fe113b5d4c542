from datetime import date

from pydantic import Field

from annotate_ws.content.schemas import Content, ContentQuery, FolderFilter
from annotate_ws.ids import ContentId
from annotate_ws.paging import Page
from annotate_ws.schemas import Input, example, omitted
from annotate_ws.text import Name, Tags, Text


class Document(Content):
    model_config = example(
        id="2026-01-31_xyz789",
        workspace_id=100000,
        folder_id="2026-01-31_abc234",
        name="report.pdf",
        description="",
        tags=["2026"],
        note_tags=["typo", "question"],
        content_type="application/pdf",
        size=48213,
        sha256="9f" * 32,
        owner="jill@example.com",
        created_at="2026-01-31T09:30:00Z",
        version=1,
    )
    PARENT = "folder_id"

    folder_id: str | None = Field(description="Null at top level, or if you cannot see the folder.")
    description: str
    tags: list[str]
    note_tags: list[str] = Field(description="The tags of the last folder that it entered.")
    content_type: str
    size: int = Field(description="In bytes.")
    sha256: str = Field(description="Of the file, in hex.")


class DocumentPage(Page[Document]):
    pass


class DocumentQuery(ContentQuery):
    folder_id: FolderFilter = omitted("Only those directly in this folder, or in `top`.")
    created_from: date = omitted("Only those added on or after this day (UTC).")
    created_to: date = omitted("Only those added on or before this day (UTC).")


class DocumentCreate(Input):
    name: Name
    folder_id: ContentId = omitted("Left out for the top level.")
    description: Text = ""
    tags: Tags = Field(default_factory=list)


class DocumentUpdate(Input):
    model_config = example(name="report-final.pdf")

    name: Name = omitted()
    folder_id: ContentId | None = omitted("Null moves it to the top level; left out, it stays.")
    description: Text = omitted()
    tags: Tags = omitted()


class DocumentMove(Input):
    model_config = example(folder_id="2026-01-31_abc234")

    folder_id: ContentId | None = Field(description="Null for the top level.")
