"""The tables. Everything inside a workspace is keyed, and refers to its fellows, by workspace.

Addresses never change, so rows carry a copy of the one they show and reads need no join. Content
names its owner without a foreign key, because it outlives the account; ids are never reused.
"""

from datetime import datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    CheckConstraint,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    Integer,
    LargeBinary,
    Text,
    UniqueConstraint,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlmodel import SQLModel

from annotate_ws.storage.db.columns import (
    SORTED_TEXT,
    TIME,
    column,
    counter,
    json_object,
    local_key,
    optional_text,
    refers,
    serial_key,
    switch,
    text_list,
    timestamp,
    workspace_key,
)

SQLModel.metadata.naming_convention = {
    "pk": "%(table_name)s_pk",
    "fk": "%(table_name)s_%(column_0_N_name)s_fk",
    "uq": "%(table_name)s_%(column_0_N_name)s_key",
    "ix": "%(table_name)s_%(column_0_N_name)s_ix",
    "ck": "%(table_name)s_%(constraint_name)s",
}


class AccountRow(SQLModel, table=True):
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
    created_by_id: int | None = column(
        ForeignKey("accounts.id", ondelete="SET NULL"), nullable=True, index=True
    )
    created_at: datetime = timestamp()
    version: int = counter(1)


class KeyRow(SQLModel, table=True):
    __tablename__ = "api_keys"

    id: int = serial_key()
    account_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    # Not hashed: checking an HMAC takes the key itself.
    secret: str = column(Text)
    created_at: datetime = timestamp()


class TokenRow(SQLModel, table=True):
    __tablename__ = "tokens"

    id: str = column(SORTED_TEXT, primary_key=True)
    secret_hash: bytes = column(LargeBinary, unique=True)
    # "bearer", "cookie" or "link": a secret works only as what it was made for.
    kind: str = column(Text, server_default="bearer")
    name: str = optional_text()
    signer_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    actor_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    # Bounds that narrow it further.
    workspace_id: int | None = None
    read_only: bool = switch()
    # A token ends with the key or token that minted it.
    key_id: int | None = column(
        ForeignKey("api_keys.id", ondelete="CASCADE"), nullable=True, index=True
    )
    parent_id: str | None = column(
        SORTED_TEXT, ForeignKey("tokens.id", ondelete="CASCADE"), nullable=True, index=True
    )
    created_at: datetime = timestamp()
    expires_at: datetime = column(TIME, index=True)


class NonceRow(SQLModel, table=True):
    __tablename__ = "nonces"

    account_id: int = local_key()
    nonce_hash: bytes = column(LargeBinary, primary_key=True)
    expires_at: datetime = column(TIME, index=True)


class AnswerRow(SQLModel, table=True):
    """The reply to a call with an idempotency key. `body` is null only until that call commits."""

    __tablename__ = "answers"

    key_hash: bytes = column(LargeBinary, primary_key=True)
    request_hash: bytes = column(LargeBinary)
    body: bytes | None = column(LargeBinary, nullable=True)
    etag: str | None = column(Text, nullable=True)
    expires_at: datetime = column(TIME, index=True)


class WorkspaceRow(SQLModel, table=True):
    __tablename__ = "workspaces"
    __table_args__ = (
        Index("workspaces_one_private", "owner_id", unique=True, postgresql_where=text("private")),
    )

    id: int = serial_key(start=100_000)
    name: str = column(Text)
    about: str = optional_text()
    owner_id: int = column(ForeignKey("accounts.id"), index=True)
    owner: str = column(Text)
    private: bool = switch()
    archived: bool = switch()
    master_id: int | None = column(ForeignKey("workspaces.id"), nullable=True, index=True)
    created_at: datetime = timestamp()
    version: int = counter(1)
    # The number of the latest event, so it rises with any change to anything inside.
    revision: int = column(BigInteger, server_default="0")
    revised_at: datetime = timestamp()
    last_member_id: int = counter(0)
    last_group_id: int = counter(0)
    last_role_id: int = counter(0)
    last_doctype_id: int = counter(0)
    last_doctag_id: int = counter(0)


class SettingsRow(SQLModel, table=True):
    __tablename__ = "workspace_settings"

    workspace_id: int = workspace_key()
    note_style: str = column(Text, server_default="box")
    thumb_size: str = column(Text, server_default="m")
    to_options: str = column(Text, server_default="svug")
    extra: dict[str, Any] = json_object()
    version: int = counter(1)


class RoleRow(SQLModel, table=True):
    __tablename__ = "roles"

    workspace_id: int = workspace_key()
    id: int = local_key()
    name: str = column(Text)
    flags: list[str] = text_list()
    version: int = counter(1)


class MemberRow(SQLModel, table=True):
    __tablename__ = "members"
    __table_args__ = (UniqueConstraint("account_id", "workspace_id"), refers("role_id", "roles"))

    workspace_id: int = workspace_key()
    id: int = local_key()
    account_id: int = column(ForeignKey("accounts.id"))
    email: str = column(Text)
    role_id: int
    first_name: str = optional_text()
    last_name: str = optional_text()
    sig: str = optional_text()
    version: int = counter(1)


class GroupRow(SQLModel, table=True):
    __tablename__ = "groups"

    workspace_id: int = workspace_key()
    id: int = local_key()
    name: str = column(Text)
    version: int = counter(1)


class GroupMemberRow(SQLModel, table=True):
    __tablename__ = "group_members"
    __table_args__ = (
        refers("group_id", "groups", ondelete="CASCADE"),
        refers("member_id", "members", ondelete="CASCADE"),
        Index(None, "member_id", "workspace_id"),
    )

    workspace_id: int = local_key()
    group_id: int = local_key()
    member_id: int = local_key()


class DoctypeRow(SQLModel, table=True):
    __tablename__ = "doctypes"

    workspace_id: int = workspace_key()
    id: int = local_key()
    name: str = column(Text)
    about: str = optional_text()
    add_notes: bool
    download: bool
    new_tags: bool
    to_choice: str = column(Text)
    default_to: str = column(Text)
    custom_fields: list[dict[str, Any]] = column(JSONB)
    extra: dict[str, Any] = json_object()
    version: int = counter(1)


class DoctagRow(SQLModel, table=True):
    __tablename__ = "doctags"

    workspace_id: int = workspace_key()
    id: int = local_key()
    name: str = column(Text)
    color: str = column(Text)
    version: int = counter(1)


class FolderRow(SQLModel, table=True):
    __tablename__ = "folders"
    __table_args__ = (
        refers("parent_id", "folders"),
        CheckConstraint("parent_id <> id", name="not_own_parent"),
        Index(None, "workspace_id", "parent_id"),
        Index(
            "folders_at_top",
            "workspace_id",
            "name",
            "id",
            postgresql_where=text("parent_id IS NULL"),
        ),
        Index(None, "workspace_id", "name", "id"),
    )

    workspace_id: int = workspace_key()
    # Unique on its own too, since legacy calls name a folder without its workspace.
    id: str = column(SORTED_TEXT, primary_key=True, unique=True)
    parent_id: str | None = column(SORTED_TEXT, nullable=True)
    # Tells, with no join, whether a reader who sees only their own things sees the parent.
    parent_owner_id: int | None = None
    name: str = column(SORTED_TEXT)
    folded_name: str = column(Text)
    tags: list[str] = text_list()
    owner_id: int
    owner: str = column(Text)
    created_at: datetime = timestamp()
    version: int = counter(1)


class DocumentRow(SQLModel, table=True):
    __tablename__ = "documents"
    __table_args__ = (
        refers("folder_id", "folders"),
        refers("doctype_id", "doctypes"),
        Index(None, "workspace_id", "folder_id"),
        Index(
            "documents_at_top",
            "workspace_id",
            "name",
            "id",
            postgresql_where=text("folder_id IS NULL"),
        ),
        Index(None, "workspace_id", "name", "id"),
    )

    workspace_id: int = workspace_key()
    id: str = column(SORTED_TEXT, primary_key=True, unique=True)
    folder_id: str | None = column(SORTED_TEXT, nullable=True)
    parent_owner_id: int | None = None
    name: str = column(SORTED_TEXT)
    folded_name: str = column(Text)
    title: str = optional_text()
    authors: str = optional_text()
    description: str = optional_text()
    doctype_id: int | None = None
    fields: dict[str, Any] = json_object()
    doctag_ids: list[int] = column(ARRAY(Integer), server_default="{}")
    extra: dict[str, Any] = json_object()
    last_note_id: int = counter(0)
    tags: list[str] = text_list()
    note_tags: list[str] = text_list()
    file_key: str = column(Text)
    content_type: str = column(Text)
    size: int = column(BigInteger)
    sha256: str = column(Text)
    owner_id: int
    owner: str = column(Text)
    created_at: datetime = timestamp()
    version: int = counter(1)


class NoteRow(SQLModel, table=True):
    __tablename__ = "notes"
    __table_args__ = (
        refers("document_id", "documents", ondelete="CASCADE"),
        ForeignKeyConstraint(
            ["workspace_id", "document_id", "reply_to"],
            ["notes.workspace_id", "notes.document_id", "notes.id"],
            ondelete="CASCADE",
        ),
    )

    workspace_id: int = local_key()
    document_id: str = column(SORTED_TEXT, primary_key=True)
    id: int = local_key()
    reply_to: int | None = None
    text: str = column(Text)
    subject: str = optional_text()
    context: str = optional_text()
    tags: list[str] = text_list()
    match: str = optional_text()
    mark: str = optional_text()
    visibility: str = column(Text)
    signed: str = optional_text()
    author_id: int
    author: str = column(Text)
    created_at: datetime = timestamp()
    version: int = counter(1)


class EventRow(SQLModel, table=True):
    __tablename__ = "events"

    workspace_id: int = workspace_key()
    revision: int = column(BigInteger, primary_key=True, autoincrement=False)
    type: str = column(Text)
    resource_id: str = column(Text)
    resource: dict[str, Any] | None = column(JSONB, nullable=True)
    actor: str = column(Text)
    signer: str = column(Text)
    api: str = column(Text)
    occurred_at: datetime = column(TIME)
    # The rest decides who may read an event about content, and is null on any other.
    source_id: int | None = None
    owner_id: int | None = None
    parent_owner_id: int | None = None
    reader_ids: list[int] | None = column(ARRAY(Integer), nullable=True)


class FileRemovalRow(SQLModel, table=True):
    """A stored file that no document holds, and the time from which it may be removed."""

    __tablename__ = "file_removals"

    file_key: str = column(Text, primary_key=True)
    due_at: datetime = timestamp(index=True)


class MailRow(SQLModel, table=True):
    """A message that has not been delivered yet."""

    __tablename__ = "mails"

    # Also its Message-ID, so that a message sent twice can be known for one.
    id: str = column(Text, primary_key=True)
    recipient: str = column(Text)
    subject: str = column(Text)
    body: str = column(Text)
    attempts: int = counter(0)
    created_at: datetime = timestamp()
    due_at: datetime = timestamp(index=True)
