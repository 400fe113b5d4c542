"""Webhooks, each a place in its workspace's feed, and how their latest attempts went."""

from datetime import datetime
from typing import Any

from sqlalchemy import BigInteger, ForeignKey, Integer, Text
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import SQLModel

from annotate_ws.storage.db.columns import (
    TIME,
    column,
    counter,
    serial_key,
    switch,
    text_list,
    timestamp,
)


class WebhookTable(SQLModel, table=True):
    __tablename__ = "webhooks"

    id: int = serial_key()
    workspace_id: int = column(ForeignKey("workspaces.id", ondelete="CASCADE"), index=True)
    url: str = column(Text)
    types: list[str] = text_list()
    paused: bool = switch()
    created_at: datetime = timestamp()
    version: int = counter(1)

    # It reads the feed as this caller would.
    creator_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    signer_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    # A token that it must not outlive. No foreign key: the webhook stays, to say why it stopped.
    token_id: str | None = column(Text, nullable=True)
    expires_at: datetime | None = column(TIME, nullable=True)

    # Not hashed: signing takes the secret itself.
    secret: str = column(Text)
    # Each `secret` that still signs beside it, `until` a Unix time.
    former_secrets: list[dict[str, Any]] = column(JSONB, server_default="[]")
    rotated_at: datetime | None = column(TIME, nullable=True)

    cursor: str = column(Text)
    # Set while the receiver is still to be told that the cursor has jumped.
    outdated_at: datetime | None = column(TIME, nullable=True)
    # The workspace's revision when there was last nothing more to send.
    idle_revision: int | None = column(BigInteger, nullable=True)
    # An attempt that began before a replay must not move the cursor.
    replays: int = counter(0)
    attempts: int = column(BigInteger, server_default="0")
    failures: int = counter(0)
    failure: str | None = column(Text, nullable=True)
    due_at: datetime = timestamp()
    lease: str | None = column(Text, nullable=True)
    leased_until: datetime = timestamp()


class WebhookResultTable(SQLModel, table=True):
    __tablename__ = "webhook_results"

    webhook_id: int = column(ForeignKey("webhooks.id", ondelete="CASCADE"), primary_key=True)
    number: int = column(BigInteger, primary_key=True, autoincrement=False)
    message_id: str | None = column(Text, nullable=True)
    type: str | None = column(Text, nullable=True)
    cursor: str | None = column(Text, nullable=True)
    status: int | None = column(Integer, nullable=True)
    failure: str | None = column(Text, nullable=True)
    attempted_at: datetime = column(TIME)
    duration_ms: int = column(Integer)
