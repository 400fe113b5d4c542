"""What a write leaves beside its change: events, kept answers and work to do."""

from datetime import datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    Index,
    Integer,
    LargeBinary,
    Text,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlmodel import SQLModel

from annotate_ws.storage.db.columns import (
    TIME,
    column,
    counter,
    timestamp,
    workspace_key,
)
from annotate_ws.storage.db.tables.feed import reader_indexes


class EventTable(SQLModel, table=True):
    __tablename__ = "events"
    __table_args__ = (
        Index(
            "events_reshaping",
            "workspace_id",
            "revision",
            postgresql_where=text("inner_owner_ids IS NOT NULL"),
        ),
        *reader_indexes(),
        Index(
            "events_mirrored",
            "workspace_id",
            "content_revision",
            postgresql_where=text("content_revision IS NOT NULL"),
        ),
    )

    workspace_id: int = workspace_key()
    revision: int = column(BigInteger, primary_key=True, autoincrement=False)
    type: str = column(Text)
    # Set where `type`, which is closed to new values, is only the nearest.
    exact_type: str | None = column(Text, nullable=True)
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
    # In a divided workspace: where the thing stood, and where it had if the event changed that.
    trail: list[str] | None = column(ARRAY(Text), nullable=True)
    former_trail: list[str] | None = column(ARRAY(Text), nullable=True)
    # With a folder's former trail: who owned the things in it. Of a thing given: both owners.
    inner_owner_ids: list[int] | None = column(ARRAY(Integer), nullable=True)
    # Its number among the workspace's events about content, if there were mirrors to show it.
    content_revision: int | None = column(BigInteger, nullable=True)


class MirrorCheckpointTable(SQLModel, table=True):
    """After `revision`, a mirror's feed goes on with its master's after `content_revision`."""

    __tablename__ = "junctions"
    __table_args__ = (Index("junctions_by_revision", "workspace_id", "revision"),)

    workspace_id: int = workspace_key()
    content_revision: int = column(BigInteger, primary_key=True, autoincrement=False)
    revision: int = column(BigInteger)


class StoredReplyTable(SQLModel, table=True):
    """The reply to a call with an idempotency key. `body` is null only until that call commits."""

    __tablename__ = "answers"

    key_hash: bytes = column(LargeBinary, primary_key=True)
    request_hash: bytes = column(LargeBinary)
    body: bytes | None = column(LargeBinary, nullable=True)
    etag: str | None = column(Text, nullable=True)
    expires_at: datetime = column(TIME, index=True)


class FileRemovalTable(SQLModel, table=True):
    """A stored file that no document holds, and the time from which it may be removed."""

    __tablename__ = "file_removals"

    file_key: str = column(Text, primary_key=True)
    due_at: datetime = timestamp(index=True)


class MailTable(SQLModel, table=True):
    """A message that has not been delivered yet."""

    __tablename__ = "mails"

    # Also its Message-ID, so that a message sent twice can be known for one.
    id: str = column(Text, primary_key=True)
    recipient: str = column(Text)
    subject: str = column(Text)
    body: str = column(Text)
    # If that still stands when the message leaves, a sign-in link is added.
    invitation_id: str | None = column(Text, nullable=True)
    attempts: int = counter(0)
    created_at: datetime = timestamp()
    due_at: datetime = timestamp(index=True)
