"""What a write stores besides its change: events, stored replies and queued work."""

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
    """One change in a workspace's feed. Each event has a revision of its own."""

    __tablename__ = "events"
    __table_args__ = (
        # Finds events that can change who sees what, such as a folder's move or restriction.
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
    # `type` is a released enum, closed to new values. A newer kind of event has its real type here,
    # and the nearest released one in `type`.
    exact_type: str | None = column(Text, nullable=True)
    resource_id: str = column(Text)
    resource: dict[str, Any] | None = column(JSONB, nullable=True)
    actor: str = column(Text)
    signer: str = column(Text)
    api: str = column(Text)
    occurred_at: datetime = column(TIME)
    # The rest is null unless the event is about content, and mostly decides who may read it.
    # `source_id` is the workspace that holds the content.
    source_id: int | None = None
    # The owners of the item and of its parent folder. For a note, the item is its document.
    owner_id: int | None = None
    parent_owner_id: int | None = None
    # For a note that not everyone sees: the only accounts that may read the event.
    reader_ids: list[int] | None = column(ARRAY(Integer), nullable=True)
    # The item's ancestor path (see core/access/view.py) at the time of the event and, if the event
    # changed it, the path before. Both are null unless the workspace has item permissions.
    trail: list[str] | None = column(ARRAY(Text), nullable=True)
    former_trail: list[str] | None = column(ARRAY(Text), nullable=True)
    # If a folder's ancestor path changed: the owners of the folder and of the items in it. For a
    # change of owner: the old owner and the new.
    inner_owner_ids: list[int] | None = column(ARRAY(Integer), nullable=True)
    # The event's number among the workspace's content events. Set only if it had mirrors then.
    content_revision: int | None = column(BigInteger, nullable=True)


class MirrorCheckpointTable(SQLModel, table=True):
    """A mirror checkpoint, which ties a mirror's revisions to its master's content revisions.

    A mirror's feed merges its own events with its master's content events, which are not copied.
    Each write to the mirror leaves a checkpoint: after the mirror's `revision`, the feed continues
    with the master's events after `content_revision`.
    """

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
    """A stored file to remove from `due_at` on, unless a document still uses it."""

    __tablename__ = "file_removals"

    file_key: str = column(Text, primary_key=True)
    due_at: datetime = timestamp(index=True)


class MailTable(SQLModel, table=True):
    """A message that has not been delivered yet."""

    __tablename__ = "mails"

    # Also its Message-ID, so that a message that is sent twice can be recognised as a duplicate.
    id: str = column(Text, primary_key=True)
    recipient: str = column(Text)
    subject: str = column(Text)
    body: str = column(Text)
    # If this invitation is still valid at delivery, a sign-in link is added to the message.
    invitation_id: str | None = column(Text, nullable=True)
    attempts: int = counter(0)
    created_at: datetime = timestamp()
    due_at: datetime = timestamp(index=True)
