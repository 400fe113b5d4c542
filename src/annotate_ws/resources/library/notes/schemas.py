from datetime import datetime

from pydantic import Field

from annotate_ws.kit.ids import Id
from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import Input, Versioned, example, omitted
from annotate_ws.kit.text import Line, Tags, Text
from annotate_ws.resources.library.content.note_controls import Visibility
from annotate_ws.resources.library.content.schemas import ACCOUNT_DELETED

_CONTEXT = "The passage that it is about."
_MATCH = "Where it is anchored, in the annotation client's own format."
_MARK = "How the passage is marked, in the annotation client's own format."
_BORDER = "The outline of a region, in the annotation client's own format."
_DRAWING = "Freehand strokes, in the annotation client's own format."
_SIGNED = "The name that it is signed with."


class Note(Versioned):
    model_config = example(
        id=1,
        document_id="2026-01-31_xyz789",
        reply_to=None,
        text="Is this figure current?",
        subject="",
        context="Sales rose by a tenth",
        tags=["question"],
        match="",
        mark="",
        visibility="shared",
        signed="jill",
        author="jill@example.com",
        created_at="2026-01-31T09:30:00Z",
        version=1,
        border="",
        drawing="",
        edited_by=None,
    )

    id: int = Field(description="Counts up within the document, and is never reused.")
    document_id: str
    reply_to: int | None = Field(description="The note that opened the thread, if this is a reply.")
    text: str
    subject: str
    context: str = Field(description=_CONTEXT)
    tags: list[str]
    match: str = Field(description=_MATCH)
    mark: str = Field(description=_MARK)
    visibility: Visibility
    signed: str = Field(description=_SIGNED)
    author: str
    author_deleted: bool = Field(False, description=ACCOUNT_DELETED)
    created_at: datetime
    border: str = Field("", description=_BORDER)
    drawing: str = Field("", description=_DRAWING)
    edited_by: str | None = Field(
        None, description="The last person other than its author to change it, if anyone has."
    )


class NotePage(Page[Note]):
    pass


class NoteCreate(Input):
    model_config = example(text="Is this figure current?", tags=["question"])

    text: Text = Field(description="May be empty, as for a bare highlight.")
    reply_to: Id | None = omitted(
        "A note to answer. A reply is seen only along with the note that opened its thread."
    )
    subject: Text = ""
    context: Text = Field("", description=_CONTEXT)
    tags: Tags = Field(default_factory=list)
    match: Text = Field("", description=_MATCH)
    mark: Line = Field("", description=_MARK)
    visibility: Visibility = omitted(
        "By default, that of what it answers, or else the document's `default_note_visibility`."
    )
    signed: Line = Field("", description=f"{_SIGNED} By default, your sig.")
    border: Text = omitted(_BORDER)
    drawing: Text = omitted(_DRAWING)


class NoteUpdate(Input):
    model_config = example(text="Is this figure from this year?")

    text: Text = omitted()
    subject: Text = omitted()
    context: Text = omitted(_CONTEXT)
    tags: Tags = omitted()
    match: Text = omitted(_MATCH)
    mark: Line = omitted(_MARK)
    visibility: Visibility = omitted("Only its author may widen it.")
    signed: Line = omitted(f"{_SIGNED} If blank, its author's sig.")
    border: Text = omitted(_BORDER)
    drawing: Text = omitted(_DRAWING)
