"""Accounts and their credentials."""

from datetime import datetime

from sqlalchemy import (
    BigInteger,
    ForeignKey,
    Index,
    LargeBinary,
    Text,
    UniqueConstraint,
    text,
)
from sqlmodel import SQLModel

from annotate_ws.storage.db.columns import (
    SORTED_TEXT,
    TIME,
    column,
    counter,
    local_key,
    optional_text,
    serial_key,
    switch,
    timestamp,
)


class AccountTable(SQLModel, table=True):
    __tablename__ = "accounts"
    __table_args__ = (
        Index("accounts_server_admins", "id", postgresql_where=text("is_server_admin")),
    )

    id: int = serial_key()
    email: str = column(Text, unique=True)
    first_name: str = optional_text()
    last_name: str = optional_text()
    sig: str = optional_text()
    licensed: bool = switch()
    is_server_admin: bool = switch()
    suspended: bool = switch()
    created_by_id: int | None = column(
        ForeignKey("accounts.id", ondelete="SET NULL"), nullable=True, index=True
    )
    created_at: datetime = timestamp()
    version: int = counter(1)
    # The storage quota of the whole tenant that this account heads.
    quota_bytes: int | None = column(BigInteger, nullable=True)
    quota_version: int = counter(1)


class ContactTable(SQLModel, table=True):
    __tablename__ = "contacts"

    account_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"), primary_key=True)
    email: str = column(SORTED_TEXT, primary_key=True)


class KeyTable(SQLModel, table=True):
    __tablename__ = "api_keys"

    id: int = serial_key()
    account_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    # Not hashed: checking an HMAC takes the key itself.
    secret: str = column(Text)
    created_at: datetime = timestamp()


class TokenTable(SQLModel, table=True):
    __tablename__ = "tokens"

    id: str = column(SORTED_TEXT, primary_key=True)
    secret_hash: bytes = column(LargeBinary, unique=True)
    # "bearer", "cookie" or "link": a secret works only as what it was made for.
    kind: str = column(Text, server_default="bearer")
    name: str = optional_text()
    signer_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    actor_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    # Optional limits: to one workspace, and to reading.
    workspace_id: int | None = None
    read_only: bool = switch()
    # A token is deleted with the key or the token that minted it.
    key_id: int | None = column(
        ForeignKey("api_keys.id", ondelete="CASCADE"), nullable=True, index=True
    )
    parent_id: str | None = column(
        SORTED_TEXT, ForeignKey("tokens.id", ondelete="CASCADE"), nullable=True, index=True
    )
    # A session from an invitation's sign-in link is deleted with the invitation.
    invitation_id: str | None = column(
        Text, ForeignKey("invitations.id", ondelete="CASCADE"), nullable=True, index=True
    )
    created_at: datetime = timestamp()
    expires_at: datetime = column(TIME, index=True)


class ProviderLinkTable(SQLModel, table=True):
    """The account that an OpenID provider's subject signs in to."""

    __tablename__ = "provider_links"
    __table_args__ = (UniqueConstraint("account_id", "issuer"),)

    issuer: str = column(Text, primary_key=True)
    subject: str = column(Text, primary_key=True)
    account_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"))


class NonceTable(SQLModel, table=True):
    """The nonce of a recent signed request, kept so that the request cannot be replayed."""

    __tablename__ = "nonces"

    account_id: int = local_key()
    nonce_hash: bytes = column(LargeBinary, primary_key=True)
    expires_at: datetime = column(TIME, index=True)
