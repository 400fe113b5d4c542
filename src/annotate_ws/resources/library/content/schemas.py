from datetime import datetime
from typing import Annotated, ClassVar, Literal

from pydantic import BaseModel, Field, ValidationInfo, field_validator
from pydantic.json_schema import SkipJsonSchema

from annotate_ws.core.access.permissions import NOBODY
from annotate_ws.kit.ids import CONTENT_ID_PATTERN
from annotate_ws.kit.paging import PageQuery
from annotate_ws.kit.parameters import since
from annotate_ws.kit.schemas import Versioned, example, omitted
from annotate_ws.kit.text import Name
from annotate_ws.resources.library.content.order import Order

TOP = "top"

ACCOUNT_DELETED = "That account was deleted. Whoever has the address now is someone else."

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
        # The same version reads differently to one who cannot see the parent.
        return f'"{self.version}-own"' if self.parent_hidden else super().etag()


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
