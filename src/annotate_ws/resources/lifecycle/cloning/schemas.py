from pydantic import Field

from annotate_ws.kit.schemas import Input, example, omitted
from annotate_ws.kit.text import Name, Text


class WorkspaceClone(Input):
    model_config = example(name="Research 2027", with_members=True)

    name: Name
    about: Text = omitted("By default, that of the original.")
    with_members: bool = Field(
        False, description="Copy members, groups and their shares of folders too. No mail is sent."
    )
