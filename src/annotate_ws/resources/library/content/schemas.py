"""The reply models `Folder` and `Document`, and the schemas that both kinds of item share.

The two models are here, and not in `folders/` and `documents/`, because resources below those two
in the import order (doctypes, doctags and ownership) record them in events. Importing them from
`folders/` or `documents/` would make a cycle.
"""

import zlib
from datetime import datetime
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, Field, ValidationInfo, field_validator
from pydantic.json_schema import SkipJsonSchema

from annotate_ws.core.access.permissions import NOBODY
from annotate_ws.kit.ids import CONTENT_ID_PATTERN
from annotate_ws.kit.paging import PageQuery
from annotate_ws.kit.parameters import since
from annotate_ws.kit.schemas import Extra, Versioned, example, omitted
from annotate_ws.kit.text import Name
from annotate_ws.resources.library.content.note_controls import NoteControls
from annotate_ws.resources.library.content.order import Order

TOP = "top"

ACCOUNT_DELETED = "That account was deleted. Whoever has the address now is someone else."


FOLDER_TAGS = "The default note tags, which documents take on as they enter the folder."
RESTRICTED = "It lets in only `adminws`, and the shares on it or below it."

FolderFilter = Annotated[str, Field(pattern=f"^{TOP}$|{CONTENT_ID_PATTERN}")]
Sort = Literal["name", "natural", "created_at", "-name", "-natural", "-created_at"]


class Loss(BaseModel):
    model_config = example(kind="doctag", name="Urgent", count=2)

    kind: str = Field(
        description="`document`, `doctype`, `field`, `doctag`, `share`, `note` or `file_version`. "
        "Later releases may add more."
    )
    name: str | None = Field(description="Of the doctype, field or doctag.")
    count: int = Field(
        description="How many there were or, with a name, how many documents had it."
    )


class Content(Versioned):
    # The field that names the folder this is in.
    PARENT: ClassVar[str]

    id: str
    workspace_id: int = Field(description="Where it is kept: through a mirror, the master.")
    name: str
    owner: str = Field(description="The address of whoever added it.")
    owner_deleted: bool = Field(False, description=ACCOUNT_DELETED)
    owner_id: SkipJsonSchema[int] = Field(NOBODY, exclude=True)
    created_at: datetime
    not_carried: list[Loss] | SkipJsonSchema[None] = Field(
        None,
        exclude_if=lambda losses: losses is None,
        description="Only in the reply to a copy, or to a move that names a `workspace_id`: what "
        "could not carry over, of all that you see.",
    )
    parent_hidden: SkipJsonSchema[bool] = Field(False, exclude=True)

    def etag(self) -> str:
        # A caller who cannot see the parent gets a different body for the same version.
        return f'"{self.version}-own"' if self.parent_hidden else super().etag()


class Folder(Content):
    model_config = example(
        id="2026-01-31_abc234",
        workspace_id=100000,
        parent_id=None,
        name="Drafts",
        tags=["typo", "question"],
        restricted=False,
        owner="jill@example.com",
        created_at="2026-01-31T09:30:00Z",
        version=1,
    )
    PARENT = "parent_id"

    parent_id: str | None = Field(description="Null at top level, or if you cannot see the parent.")
    tags: list[str] = Field(description=FOLDER_TAGS)
    restricted: bool = Field(False, description=RESTRICTED)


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
    # The custom fields that were removed for this caller. They set the ETag apart.
    hidden_fields: SkipJsonSchema[tuple[str, ...]] = Field((), exclude=True)

    def etag(self) -> str:
        if not self.hidden_fields:
            return super().etag()
        return f'{super().etag()[:-1]}-{zlib.crc32(repr(self.hidden_fields).encode()):08x}"'


class ContentQuery(PageQuery):
    name: Name = omitted("Only those whose name contains this. Case and accents do not count.")
    sort: Annotated[Sort, since(2)] = Field(
        "name",
        description="`name` goes by code point. `natural` looks past case and accents, and puts 2 "
        "before 10. Ties go by id. A leading `-` stands for `direction=desc`.",
    )
    direction: Annotated[Literal["asc", "desc"], since(2)] = omitted("By default, ascending.")

    @field_validator("direction")
    @classmethod
    def _agrees_with_sort(cls, direction: str, info: ValidationInfo) -> str:
        if direction == "asc" and info.data.get("sort", "").startswith("-"):
            raise ValueError("must not be asc when sort starts with -, which means desc")
        return direction

    @property
    def order(self) -> Order:
        descending = self.direction == "desc" or self.sort.startswith("-")
        return Order(self.sort.removeprefix("-"), descending)


class ContentLabelQuery(PageQuery):
    master: bool = Field(
        False, description="In a mirror, list the master's: its documents refer to those."
    )
