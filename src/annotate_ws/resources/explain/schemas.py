from typing import Literal

from pydantic import BaseModel, Field

from annotate_ws.core.access.permissions import Action
from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import example

_EXAMPLE_DECISION = {
    "action": "change_content",
    "whose": "own",
    "allowed": True,
    "flag": "upload",
    "granted_by": "upload",
    "code": None,
    "detail": None,
}

Via = Literal["role", "owner", "account_admin", "server_admin"]


class Decision(BaseModel):
    model_config = example(**_EXAMPLE_DECISION)

    action: Action
    whose: Literal["own", "others"] | None = Field(
        description="Where ownership decides which flag is needed: whose things this is about."
    )
    allowed: bool
    flag: str = Field(description="The flag that it needs.")
    granted_by: str | None = Field(description="That flag, or one held that includes it.")
    code: str | None = Field(description="If it is not allowed, the `code` of the refusal.")
    detail: str | None


class Grant(BaseModel):
    """What one account may do, and by what right."""

    model_config = example(
        user="jill@example.com",
        workspace_id=100000,
        through_mirror=False,
        via="role",
        role_id=1,
        role_name="User",
        decisions=[_EXAMPLE_DECISION],
    )

    user: str
    workspace_id: int = Field(description="The workspace that the access comes through.")
    through_mirror: bool
    via: Via = Field(description="The owner, and an admin over the owner, hold every flag.")
    role_id: int | None = Field(description="Null for an admin who is not a member.")
    role_name: str | None
    decisions: list[Decision]


class GrantPage(Page[Grant]):
    pass
