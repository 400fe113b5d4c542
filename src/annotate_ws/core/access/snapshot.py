"""The facts from which a caller's rights in a workspace follow."""

from collections.abc import Hashable
from datetime import datetime
from typing import NamedTuple


class AccessSnapshot(NamedTuple):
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
    history_start: int | None
    # The time of that revision. After a restore, or a failover that loses commits, a revision
    # number is used a second time, and this tells the two apart.
    revised_at: datetime
    # The revision after which the content has had a share or a restricted folder, if it ever has.
    item_permissions_since: int | None
    hides_roster: bool
    # A share expires with no write, so the time of the latest expiry stands beside the revision,
    # and decides which shares are live.
    last_expiry: datetime | None
    holds_shares: bool
    # By the database's clock.
    read_at: datetime

    @property
    def has_item_permissions(self) -> bool:
        return self.item_permissions_since is not None

    @property
    def workspace_state(self) -> Hashable:
        """While this stays as it is, so does everyone's standing in the workspace."""
        state = self.revision, self.revised_at, self.last_expiry, self.item_permissions_since
        return self.workspace_id, state, self.owner_created_by_id


class ShareGrant(NamedTuple):
    """A live share, as it counts for one account."""

    share_id: int
    item_id: str
    role_id: int
    role_flags: tuple[str, ...]
    group_id: int | None
    expires_at: datetime | None
    # The revision after which it has shown this account as much as it does now.
    since: int
