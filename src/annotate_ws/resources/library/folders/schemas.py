from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

from annotate_ws.kit.ids import ContentId, Id
from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import Input, example, omitted
from annotate_ws.kit.text import Email, Name, Tags
from annotate_ws.resources.library.content.schemas import Content, ContentQuery, FolderFilter
from annotate_ws.resources.library.ownership.schemas import NEW_OWNER

_TAGS = "The default note tags, which documents take on as they enter the folder."
_RESTRICTED = "It lets in only `adminws`, and the shares on it or below it."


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
    tags: list[str] = Field(description=_TAGS)
    restricted: bool = Field(False, description=_RESTRICTED)


class FolderPage(Page[Folder]):
    pass


class FolderQuery(ContentQuery):
    parent_id: FolderFilter = omitted("Only the children of this folder, or of `top`.")


class FolderPath(BaseModel):
    items: list[Folder] = Field(description="From the top level down to the folder itself.")


class FolderTree(BaseModel):
    revision: int = Field(
        description="The revision of the workspace that the tree shows.", examples=[7]
    )
    cursor: str = Field(
        description="The change feed from here on keeps this tree current.",
        examples=["WzEwMDAwMCwxMDAwMDAsMCw3LDE3Njk4NTE4MDAwMDBd"],
    )
    folders: list[Folder] = Field(description="Every folder that you see, by name and then id.")


class TreeRows(NamedTuple):
    """A `FolderTree` with no model for each folder, of which there may be very many."""

    revision: int
    cursor: str
    folders: list[Mapping[str, Any]]


class FolderCreate(Input):
    model_config = example(name="Drafts", parent_id=None)

    name: Name
    parent_id: ContentId | None = omitted("Null or left out for the top level.")
    tags: Tags = Field(default_factory=list, description=_TAGS)
    restricted: bool = omitted(f"{_RESTRICTED} Needs `sharews`.")


class FolderUpdate(Input):
    model_config = example(name="Final")

    name: Name = omitted()
    parent_id: ContentId | None = omitted(
        "Null moves it to the top level, unless it reads as null already. Left out, it stays."
    )
    tags: Tags = omitted(_TAGS)
    restricted: bool = omitted(f"{_RESTRICTED} A change needs `sharews`.")
    owner: Email = omitted(NEW_OWNER)


class FolderMove(Input):
    model_config = example(parent_id="2026-01-31_xyz789")

    parent_id: ContentId | None = Field(description="Null for the top level.")
    workspace_id: Id = omitted("Moves it to this workspace, under the same id.")
