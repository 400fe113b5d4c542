from datetime import datetime
from typing import NamedTuple, TypedDict

from pydantic import BaseModel, Field

from annotate_ws.kit.ids import ContentId, Id
from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import Input, example, omitted
from annotate_ws.kit.text import Email, Name, Tags
from annotate_ws.resources.library.content.schemas import (
    FOLDER_TAGS,
    RESTRICTED,
    ContentQuery,
    Folder,
    FolderFilter,
)
from annotate_ws.resources.library.ownership.schemas import NEW_OWNER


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


class TreeFolder(TypedDict):
    """The columns of a folder that a `FolderTree` shows, in the order of its fields."""

    id: str
    workspace_id: int
    name: str
    owner: str
    owner_deleted: bool
    created_at: datetime
    version: int
    tags: list[str]
    restricted: bool
    parent_id: str | None


class TreeRows(NamedTuple):
    """The data of a `FolderTree` as plain rows, since a model for each folder would be slow."""

    revision: int
    cursor: str
    folders: list[TreeFolder]


class FolderCreate(Input):
    model_config = example(name="Drafts", parent_id=None)

    name: Name
    parent_id: ContentId | None = omitted("Null or left out for the top level.")
    tags: Tags = Field(default_factory=list, description=FOLDER_TAGS)
    restricted: bool = omitted(f"{RESTRICTED} Needs `sharews`.")


class FolderUpdate(Input):
    model_config = example(name="Final")

    name: Name = omitted()
    parent_id: ContentId | None = omitted(
        "Null moves it to the top level, unless it reads as null already. Left out, it stays."
    )
    tags: Tags = omitted(FOLDER_TAGS)
    restricted: bool = omitted(f"{RESTRICTED} A change needs `sharews`.")
    owner: Email = omitted(NEW_OWNER)


class FolderMove(Input):
    model_config = example(parent_id="2026-01-31_xyz789")

    parent_id: ContentId | None = Field(description="Null for the top level.")
    workspace_id: Id = omitted("Moves it to this workspace, under the same id.")
