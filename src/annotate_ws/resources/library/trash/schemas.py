import zlib
from datetime import datetime
from typing import Literal

from pydantic import Field

from annotate_ws.kit.ids import ContentId
from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import Input, Versioned, example, omitted
from annotate_ws.resources.library.content.schemas import Document, Folder

Kind = Literal["folder", "document"]

_EXAMPLE = {
    "id": "2026-01-31_abc234",
    "kind": "folder",
    "name": "Drafts",
    "parent_id": None,
    "version": 2,
}


class Item(Versioned):
    id: str = Field(description="The folder's or document's own.")
    kind: str = Field(description="`folder` or `document`. Later releases may add kinds.")
    name: str
    parent_id: str | None = Field(description="Null at top level, or if you cannot see the parent.")


class TrashItem(Item):
    """A folder or document that was put in the trash, with all that was then below it."""

    model_config = example(
        **_EXAMPLE,
        owner="jill@example.com",
        parent_gone=False,
        trashed_by="jill@example.com",
        trashed_at="2026-01-31T09:30:00Z",
        purge_at="2026-03-02T09:30:00Z",
    )

    owner: str
    parent_gone: bool = Field(description="Deleted or trashed, so a restore needs a destination.")
    trashed_by: str
    trashed_at: datetime
    purge_at: datetime = Field(description="When it will be deleted for good.")

    def etag(self) -> str:
        # The parent can be trashed, deleted or hidden with no change to this item's version.
        parent_digest = zlib.crc32(repr((self.parent_id, self.parent_gone)).encode())
        return f'"{self.version}-{parent_digest:08x}"'


class TrashPage(Page[TrashItem]):
    pass


class Restoration(Input):
    """With neither field, the item goes back to where it was."""

    model_config = example(parent_id=None)

    parent_id: ContentId | None = omitted("The folder to put it in. Null for the top level.")
    folder_id: ContentId | None = omitted("The same, by the name that a document has for it.")


class RestoredItem(Item):
    """The field that `kind` names holds the item."""

    model_config = example(**_EXAMPLE)

    folder: Folder | None = None
    document: Document | None = None
