from datetime import datetime
from enum import StrEnum, auto
from typing import Literal

from pydantic import BaseModel, Field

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
    "share_id": None,
    "restricted_folder_id": None,
    "by_contents": False,
}

Via = Literal["role", "owner", "account_admin", "server_admin"]


# The permission table's actions as of the first release. Released clients know exactly these, so
# none may be added: later actions are reported in `more_decisions`.
class Action(StrEnum):
    """Something that a caller may be allowed to do."""

    VIEW_WORKSPACE = auto()
    UPDATE_WORKSPACE = auto()
    ARCHIVE_WORKSPACE = auto()
    HAND_OVER_WORKSPACE = auto()
    DELETE_WORKSPACE = auto()
    CLONE_WORKSPACE = auto()
    EXPLAIN_ACCESS = auto()
    MIRROR_WORKSPACE = auto()
    LIST_MIRRORS = auto()
    DETACH_MIRROR = auto()
    ADD_MEMBERS = auto()
    EDIT_MEMBER_NAMES = auto()
    MANAGE_MEMBERS = auto()
    MANAGE_GROUPS = auto()
    MANAGE_ROLES = auto()
    MANAGE_DOCTYPES = auto()
    MANAGE_DOCTAGS = auto()
    VIEW_CONTENT = auto()
    ADD_CONTENT = auto()
    CHANGE_CONTENT = auto()
    DELETE_CONTENT = auto()
    DOWNLOAD = auto()
    ADD_NOTE = auto()
    CHANGE_NOTE = auto()


class OpenDecision(BaseModel):
    model_config = example(**_EXAMPLE_DECISION | {"action": "move"})

    action: str = Field(
        description="`enter`, `share`, `unshare`, `restrict` (changing `restricted` from what it "
        "is) or `move` (whatever the destination may need besides). More may be added."
    )
    whose: Literal["own", "others"] | None = Field(
        description="Where ownership decides which flag is needed: whose content this is about."
    )
    allowed: bool
    flag: str = Field(description="The flag that it needs.")
    granted_by: str | None = Field(description="That flag, or one held that includes it.")
    code: str | None = Field(description="If it is not allowed, the `code` of the refusal.")
    detail: str | None
    share_id: int | None = Field(None, description="The share that gives it, if the role does not.")
    restricted_folder_id: str | None = Field(
        None, description="The restricted folder that keeps the flag out, if you see that folder."
    )
    by_contents: bool = Field(
        False, description="Whether this is about something inside the folder, not the folder."
    )


class Decision(OpenDecision):
    model_config = example(**_EXAMPLE_DECISION)

    action: Action


class HeldShare(BaseModel):
    model_config = example(
        id=1, item_id="2026-01-31_abc234", group_id=None, role_id=2, expires_at=None
    )

    id: int
    item_id: str = Field(description="The folder or document that it is on.")
    group_id: int | None = Field(description="The group through which it is held, if any.")
    role_id: int
    expires_at: datetime | None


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
        more_decisions=[_EXAMPLE_DECISION | {"action": "move"}],
        guest=False,
        shares=[],
    )

    user: str
    workspace_id: int = Field(description="The workspace that the access comes through.")
    through_mirror: bool
    via: Via = Field(
        description="The owner, and an admin over the owner, hold every flag. "
        "`role` is that of a member or of a share."
    )
    role_id: int | None = Field(description="Null for a guest, or an admin who is not a member.")
    role_name: str | None
    decisions: list[Decision]
    more_decisions: list[OpenDecision] = Field(
        default_factory=list, description="On the actions that `decisions` has no name for."
    )
    guest: bool = Field(False, description="Whether they are let in by shares alone.")
    shares: list[HeldShare] = Field(
        default_factory=list, description="Theirs that reach the folder or document, nearest first."
    )


class GrantPage(Page[Grant]):
    pass
