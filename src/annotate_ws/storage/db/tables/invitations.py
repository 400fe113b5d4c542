"""Who was invited by mail, and the links that sign them in."""

from datetime import datetime

from sqlalchemy import CheckConstraint, ForeignKey, Index, LargeBinary, Text
from sqlmodel import SQLModel

from annotate_ws.storage.db.columns import TIME, column, refers, timestamp


class InvitationTable(SQLModel, table=True):
    """It goes with its membership or share, and takes its links and sessions along."""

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
    # Of the address that its links may go to. It stands only while that is the account's.
    address_hash: bytes = column(LargeBinary)
    workspace_id: int
    # One that came through a group has both.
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
    # Enough of the address's hash to count by, and too little to name anyone.
    address_mark: bytes = column(LargeBinary)
    created_at: datetime = timestamp()
