"""Shares."""

from datetime import datetime

from sqlalchemy import BigInteger, CheckConstraint, ForeignKey, Index, Text, UniqueConstraint, text
from sqlmodel import SQLModel

from annotate_ws.storage.db.columns import (
    SORTED_TEXT,
    TIME,
    column,
    counter,
    local_key,
    refers,
    timestamp,
    workspace_key,
)


class ShareTable(SQLModel, table=True):
    """A role on one folder or document, given to an account or a group.

    An expired share gives nothing, and is deleted when the workspace's next share is created.
    """

    __tablename__ = "shares"
    __table_args__ = (
        refers("group_id", "groups", ondelete="CASCADE"),
        refers("role_id", "roles", ondelete="CASCADE"),
        CheckConstraint("(account_id IS NULL) <> (group_id IS NULL)", name="one_holder"),
        UniqueConstraint("account_id", "workspace_id", "item_id"),
        UniqueConstraint("group_id", "workspace_id", "item_id"),
        # Includes the holder, so that finding one holder's share does not read all on the item.
        Index("shares_on_item", "item_id", "workspace_id", "account_id", "group_id"),
        Index(
            "shares_expiring",
            "workspace_id",
            "expires_at",
            postgresql_where=text("expires_at IS NOT NULL"),
        ),
    )

    workspace_id: int = workspace_key()
    id: int = local_key()
    # "folder" or "document". `item_id` has no foreign key, because that would slow the deletion of
    # every item, even in workspaces with no shares.
    kind: str = column(Text)
    item_id: str = column(SORTED_TEXT)
    account_id: int | None = column(ForeignKey("accounts.id"), nullable=True)
    email: str | None = column(Text, nullable=True)
    group_id: int | None = None
    role_id: int
    expires_at: datetime | None = column(TIME, nullable=True)
    shared_by: str = column(Text)
    # The revision at which the share was created, or its role last came to show more.
    since: int = column(BigInteger)
    created_at: datetime = timestamp()
    version: int = counter(1)
