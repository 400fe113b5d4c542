"""Who was invited by mail, and the links that sign them in."""

from datetime import datetime

from sqlalchemy import CheckConstraint, ForeignKey, Index, LargeBinary, Text
from sqlmodel import SQLModel

from annotate_ws.storage.db.columns import TIME, column, refers, timestamp


class InvitationTable(SQLModel, table=True):
    """An invitation is deleted with its membership or share, and its links and sessions with it."""

    __tablename__ = "invitations"
    __table_args__ = (
        refers("member_id", "members", ondelete="CASCADE"),
        refers("share_id", "shares", ondelete="CASCADE"),
        CheckConstraint("member_id IS NOT NULL OR share_id IS NOT NULL", name="has_cause"),
        Index(None, "member_id", "workspace_id"),
        Index(None, "share_id", "workspace_id"),
    )

    id: str = column(Text, primary_key=True)
    account_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    # The hash of the invited email address. The invitation is valid only while the account has it.
    address_hash: bytes = column(LargeBinary)
    workspace_id: int
    # An invitation through a share with a group has both of these.
    member_id: int | None = None
    share_id: int | None = None
    created_at: datetime = timestamp()


class InvitationLinkTable(SQLModel, table=True):
    __tablename__ = "invitation_links"

    secret_hash: bytes = column(LargeBinary, primary_key=True)
    invitation_id: str = column(Text, ForeignKey("invitations.id", ondelete="CASCADE"), index=True)
    expires_at: datetime = column(TIME)


class LinkRequestTable(SQLModel, table=True):
    """A recent request for a new link, whether or not its address was ever invited."""

    __tablename__ = "link_requests"

    id: str = column(Text, primary_key=True)
    # A short prefix of the address's hash: enough to count requests by, too little to identify
    # anyone.
    address_mark: bytes = column(LargeBinary)
    created_at: datetime = timestamp()
