"""Webhooks, each with a cursor in its workspace's feed, and the results of recent deliveries."""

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

    # The webhook reads the feed with the rights of this actor and signer.
    creator_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    signer_id: int = column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    # If set, the token that created it, which it must not outlive. There is no foreign key, so that
    # the webhook remains and can say why it stopped.
    token_id: str | None = column(Text, nullable=True)
    expires_at: datetime | None = column(TIME, nullable=True)

    # Not hashed: signing takes the secret itself.
    secret: str = column(Text)
    # Rotated secrets that still sign too. Each entry has the `secret`, and `until` as a Unix time.
    former_secrets: list[dict[str, Any]] = column(JSONB, server_default="[]")
    rotated_at: datetime | None = column(TIME, nullable=True)

    cursor: str = column(Text)
    # Set when the cursor has skipped events, until the receiver has been notified of that.
    outdated_at: datetime | None = column(TIME, nullable=True)
    # The workspace's revision when the webhook last had nothing left to send.
    idle_revision: int | None = column(BigInteger, nullable=True)
    # Counts replays, so that an attempt that began before one does not move the cursor.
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
