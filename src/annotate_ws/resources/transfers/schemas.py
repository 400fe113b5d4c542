from typing import Annotated

from pydantic import BaseModel, Field

from annotate_ws.kit.ids import ContentId, Id
from annotate_ws.kit.schemas import Input, example, omitted
from annotate_ws.kit.text import Name
from annotate_ws.resources.documents.schemas import Document
from annotate_ws.resources.folders.schemas import Folder

_PLACE = (
    "Null for the top level. Left out, it goes beside the original if that is in the same "
    "workspace and in a folder that you see, and otherwise to the top level."
)


class Copy(Input):
    workspace_id: Id = omitted("By default, the original's.")
    name: Name = omitted("By default, the original's.")


class FolderCopy(Copy):
    model_config = example(name="Drafts 2027")

    parent_id: ContentId | None = omitted(_PLACE)


class DocumentCopy(Copy):
    model_config = example(name="report-2027.pdf")

    folder_id: ContentId | None = omitted(_PLACE)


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


Losses = Annotated[
    list[Loss],
    Field(
        default_factory=list,
        description="What could not carry over, of all that you see. A move has this only if it "
        "names a `workspace_id`.",
    ),
]


class CarriedFolder(Folder):
    not_carried: Losses


class CarriedDocument(Document):
    not_carried: Losses
