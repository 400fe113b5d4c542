"""The facts from which a caller's rights in a workspace follow."""

from collections.abc import Hashable
from datetime import datetime
from typing import NamedTuple


class AccessSnapshot(NamedTuple):
    """A workspace at one revision, and one account's membership of it.

    The fields are in the order of `SNAPSHOT_COLUMNS` in `repository/snapshots.py`.
    """

    workspace_id: int
    revision: int
    owner_id: int
    # The account that created the owner's, and so may administer it.
    owner_created_by_id: int | None
    private: bool
    archived: bool
    # Set if the workspace is a mirror.
    master_id: int | None
    # This and the next three are None if the account is not a member.
    member_id: int | None
    role_id: int | None
    role_flags: list[str] | None
    # The revision at which the member joined, or their role last came to show them more.
    history_start: int | None
    # The time of `revision`. After a restore, or a failover that loses commits, a revision number
    # is used a second time, and this tells the two apart.
    revised_at: datetime
    # The revision after which the content got its first share or restricted folder, if it ever did.
    item_permissions_since: int | None
    hides_roster: bool
    # When a share in the workspace last expired. A share is live if it expires later than this, or
    # never. Expiry raises no revision, so it takes both to identify the state of the workspace.
    last_expiry: datetime | None
    # Whether the account holds a live share here, itself or through a group.
    holds_shares: bool
    # When the snapshot was read, by the database's clock.
    read_at: datetime

    @property
    def has_item_permissions(self) -> bool:
        return self.item_permissions_since is not None

    @property
    def workspace_state(self) -> Hashable:
        """A key for the workspace's state. While it is unchanged, so is every account's access."""
        state = self.revision, self.revised_at, self.last_expiry, self.item_permissions_since
        return self.workspace_id, state, self.owner_created_by_id


class ShareGrant(NamedTuple):
    """A live share that one account holds, itself or through a group."""

    share_id: int
    item_id: str
    role_id: int
    role_flags: tuple[str, ...]
    group_id: int | None
    expires_at: datetime | None
    # The revision after which the share has shown this account as much as it does now.
    since: int
