from typing import Annotated, Any

from pydantic import Field

from annotate_ws.kit.ids import ContentId, Id, Ids
from annotate_ws.kit.paging import Page
from annotate_ws.kit.parameters import since
from annotate_ws.kit.schemas import Extra, Input, example, omitted
from annotate_ws.kit.text import Day, Email, Line, Name, Tags, Text
from annotate_ws.resources.library.content.note_controls import NoteControlChanges
from annotate_ws.resources.library.content.schemas import ContentQuery, Document, FolderFilter
from annotate_ws.resources.library.ownership.schemas import NEW_OWNER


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
