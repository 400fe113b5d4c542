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
    """One that has expired counts for nothing, and goes with the workspace's next share."""

    __tablename__ = "shares"
    __table_args__ = (
        refers("group_id", "groups", ondelete="CASCADE"),
        refers("role_id", "roles", ondelete="CASCADE"),
        CheckConstraint("(account_id IS NULL) <> (group_id IS NULL)", name="one_holder"),
        UniqueConstraint("account_id", "workspace_id", "item_id"),
        UniqueConstraint("group_id", "workspace_id", "item_id"),
        # With the holder, so that finding one's own does not read every share of the item.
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
    # "folder" or "document". A foreign key would cost every deletion, in every workspace.
    kind: str = column(Text)
    item_id: str = column(SORTED_TEXT)
    account_id: int | None = column(ForeignKey("accounts.id"), nullable=True)
    email: str | None = column(Text, nullable=True)
    group_id: int | None = None
    role_id: int
    expires_at: datetime | None = column(TIME, nullable=True)
    shared_by: str = column(Text)
    # The revision after which it has shown as much as it does now.
    since: int = column(BigInteger)
    created_at: datetime = timestamp()
    version: int = counter(1)
