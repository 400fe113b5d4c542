from pydantic import BaseModel, Field

from annotate_ws.kit.schemas import Input, example
from annotate_ws.kit.text import Email

NEW_OWNER = "Gives it, but not what is in it, to this member. A change needs `adminws`."


class ContentTransfer(Input):
    model_config = example(**{"from": "jill@example.com", "to": "joe@example.com"})

    former: Email = Field(alias="from", description="They need no longer be a member, or exist.")
    to: Email = Field(description="A member of the workspace.")


class TransferredContent(BaseModel):
    """How many items changed owner, counting those in the trash."""

    model_config = example(folders=2, documents=14)

    folders: int
    documents: int
