import zlib
from typing import Annotated, Any

from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from annotate_ws.kit.ids import ContentId, Id, Ids
from annotate_ws.kit.paging import Page
from annotate_ws.kit.parameters import since
from annotate_ws.kit.schemas import Extra, Input, example, omitted
from annotate_ws.kit.text import Day, Email, Line, Name, Tags, Text
from annotate_ws.resources.library.content.schemas import Content, ContentQuery, FolderFilter
from annotate_ws.resources.library.documents.note_controls import NoteControlChanges, NoteControls
from annotate_ws.resources.library.ownership.schemas import NEW_OWNER


class Document(NoteControls, Content):
    model_config = example(
        id="2026-01-31_xyz789",
        workspace_id=100000,
        folder_id="2026-01-31_abc234",
        name="report.pdf",
        title="Annual report",
        authors="",
        description="",
        doctype_id=1,
        fields={"total": 120.5},
        doctag_ids=[1],
        extra={},
        tags=["2026"],
        note_tags=["typo", "question"],
        content_type="application/pdf",
        size=48213,
        sha256="9f" * 32,
        owner="jill@example.com",
        created_at="2026-01-31T09:30:00Z",
        version=1,
        **NoteControls().model_dump(),
    )
    PARENT = "folder_id"

    folder_id: str | None = Field(description="Null at top level, or if you cannot see the folder.")
    title: str
    authors: str
    description: str
    doctype_id: int | None
    fields: dict[str, Any] = Field(
        description="The values of its doctype's custom fields, by name."
    )
    doctag_ids: list[int]
    extra: Extra
    tags: list[str]
    note_tags: list[str] = Field(description="The tags of the last folder that it entered.")
    content_type: str
    size: int = Field(description="In bytes.")
    sha256: str = Field(description="Of the file, in hex.")
    hidden_fields: SkipJsonSchema[tuple[str, ...]] = Field((), exclude=True)

    def etag(self) -> str:
        if not self.hidden_fields:
            return super().etag()
        return f'{super().etag()[:-1]}-{zlib.crc32(repr(self.hidden_fields).encode()):08x}"'


class DocumentPage(Page[Document]):
    pass


class DocumentQuery(ContentQuery):
    folder_id: FolderFilter = omitted("Only those directly in this folder, or in `top`.")
    created_from: Day = omitted("Only those added on or after this day (UTC).")
    created_to: Day = omitted("Only those added on or before this day (UTC).")
    doctype_id: Annotated[Id, since(2)] = omitted("Only those of this doctype.")
    doctag_id: Annotated[Id, since(2)] = omitted("Only those with this doctag.")
    tag: Annotated[Name, since(2)] = omitted("Only those with exactly this among their `tags`.")
    owner: Annotated[Email, since(2)] = omitted("Only those whose `owner` is this address.")


class DocumentCreate(Input):
    name: Name
    folder_id: ContentId = omitted("Left out for the top level.")
    description: Text = ""
    tags: Tags = Field(default_factory=list)


class DocumentImport(Input):
    model_config = example(url="https://files.example.com/report.pdf")

    url: Text = Field(description="On a host that the operator lists.")
    name: Name = omitted("By default, the last part of the URL's path.")
    folder_id: ContentId = omitted("Left out for the top level.")
    description: Text = ""
    tags: Tags = Field(default_factory=list)


class FileReplacement(Input):
    name: Name


class DocumentUpdate(NoteControlChanges):
    model_config = example(name="report-final.pdf")

    name: Name = omitted()
    folder_id: ContentId | None = omitted(
        "Null moves it to the top level, unless it reads as null already. Left out, it stays."
    )
    title: Line = omitted()
    authors: Text = omitted()
    description: Text = omitted()
    tags: Tags = omitted()
    doctype_id: Id | None = omitted(
        "A change drops the values of fields that the new doctype lacks. One that lifts a ban on "
        "downloads or notes needs `adminws`."
    )
    fields: dict[str, Any] = omitted(
        "Merged by name; null removes a value. A `date` is `YYYY-MM-DD`; a `user`, `tag` or "
        "`document` is the id of a member, doctag or document."
    )
    doctag_ids: Ids = omitted("Replaces the list.")
    extra: Extra = omitted()
    owner: Email = omitted(NEW_OWNER)


class DocumentMove(Input):
    model_config = example(folder_id="2026-01-31_abc234")

    folder_id: ContentId | None = Field(description="Null for the top level.")
    workspace_id: Id = omitted("Moves it to this workspace, under the same id.")
