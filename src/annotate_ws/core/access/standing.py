"""The facts from which a caller's rights in a workspace follow."""

from datetime import datetime
from typing import NamedTuple


class Standing(NamedTuple):
    """A workspace at one revision, and one account's place in it."""

    workspace_id: int
    revision: int
    owner_id: int
    owner_created_by_id: int | None
    private: bool
    archived: bool
    master_id: int | None
    member_id: int | None
    role_id: int | None
    role_flags: list[str] | None
    # The revision after which the member has seen as much as they do now.
    sight_since: int | None
    # The time of that revision. After a restore, or a failover that loses commits, a revision
    # number is used a second time, and this tells the two apart.
    revised_at: datetime
