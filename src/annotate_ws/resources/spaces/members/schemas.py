from typing import Annotated

from pydantic import Field

from annotate_ws.kit.ids import Id, Ids
from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import Input, Versioned, example, omitted
from annotate_ws.kit.text import Email, Line

_SIG = "The short name shown beside the member's notes."


class Member(Versioned):
    model_config = example(
        id=2,
        email="jill@example.com",
        role_id=1,
        first_name="Jill",
        last_name="",
        sig="jill",
        version=1,
    )

    id: int = Field(description="Counts up within the workspace, and is never reused.")
    email: str
    role_id: int
    first_name: str
    last_name: str
    sig: str = Field(description=_SIG)


class MemberPage(Page[Member]):
    pass


class MemberCreate(Input):
    model_config = example(email="jill@example.com", role_id=1, first_name="Jill")

    email: Email = Field(description="An address with no account gets one.")
    role_id: Id = Field(description="A new workspace has 0 (Admin), 1 (User) and 2 (Viewer).")
    first_name: Line = ""
    last_name: Line = ""
    sig: Line = Field("", description=_SIG)
    send_invitation: bool = Field(True, description="Whether to tell the new member by mail.")


class MemberUpdate(Input):
    model_config = example(role_id=2)

    email: Email = omitted("Cannot be changed. If sent, it must be this member's.")
    role_id: Id = omitted()
    first_name: Line = omitted()
    last_name: Line = omitted()
    sig: Line = omitted(_SIG)


class MemberSelection(Input):
    model_config = example(member_ids=[2, 3])

    member_ids: Annotated[Ids, Field(min_length=1)]


class RoleAssignment(MemberSelection):
    model_config = example(member_ids=[2, 3], role_id=2)

    role_id: Id
