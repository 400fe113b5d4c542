from annotate_ws.kit.ids import ContentId, Id
from annotate_ws.kit.schemas import Input, example, omitted
from annotate_ws.kit.text import Name

_DESTINATION = (
    "Null for the top level. Left out, it goes beside the original if that is in the same "
    "workspace and in a folder that you see, and otherwise to the top level."
)


class Copy(Input):
    workspace_id: Id = omitted("By default, the original's.")
    name: Name = omitted("By default, the original's.")


class FolderCopy(Copy):
    model_config = example(name="Drafts 2027")

    parent_id: ContentId | None = omitted(_DESTINATION)


class DocumentCopy(Copy):
    model_config = example(name="report-2027.pdf")

    folder_id: ContentId | None = omitted(_DESTINATION)
