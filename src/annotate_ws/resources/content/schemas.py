from datetime import datetime
from typing import Annotated, ClassVar

from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from annotate_ws.core.access.permissions import NOBODY
from annotate_ws.kit.ids import CONTENT_ID_PATTERN
from annotate_ws.kit.paging import PageQuery
from annotate_ws.kit.schemas import Versioned, omitted
from annotate_ws.kit.text import Name

TOP = "top"

ACCOUNT_DELETED = "That account was deleted. Whoever has the address now is someone else."

FolderFilter = Annotated[str, Field(pattern=f"^{TOP}$|{CONTENT_ID_PATTERN}")]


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
    parent_hidden: SkipJsonSchema[bool] = Field(False, exclude=True)

    def etag(self) -> str:
        # The same version reads differently to one who cannot see the parent.
        return f'"{self.version}-own"' if self.parent_hidden else super().etag()


class ContentQuery(PageQuery):
    name: Name = omitted("Only those whose name contains this. Case and accents do not count.")


class ContentLabelQuery(PageQuery):
    master: bool = Field(
        False, description="In a mirror, list the master's: its documents refer to those."
    )
