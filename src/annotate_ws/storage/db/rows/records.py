"""The rows of events, stored replies and queued work."""

from datetime import datetime
from typing import Annotated, Any, TypedDict

from annotate_ws.storage.db.rows.declaration import (
    EXPORT,
    EXPORT_IF_VISIBLE,
    MAIL_TEXT,
    NO_ADDRESS,
    NOT_CARRIED,
    STORED_REPLY,
    Address,
    of_table,
)


@of_table("events")
class EventRow(TypedDict):
    workspace_id: Annotated[int, NOT_CARRIED]
    revision: Annotated[int, NOT_CARRIED]
    type: Annotated[str, NO_ADDRESS, EXPORT]
    exact_type: Annotated[str | None, NO_ADDRESS, EXPORT]
    resource_id: Annotated[str, NO_ADDRESS, EXPORT_IF_VISIBLE]
    resource: Annotated[dict[str, Any] | None, STORED_REPLY, NOT_CARRIED]
    actor: Annotated[str, Address(written_at="occurred_at"), NOT_CARRIED]
    signer: Annotated[str, Address(written_at="occurred_at"), NOT_CARRIED]
    api: Annotated[str, NO_ADDRESS, EXPORT]
    occurred_at: Annotated[datetime, EXPORT]
    source_id: Annotated[int | None, NOT_CARRIED]
    owner_id: Annotated[int | None, NOT_CARRIED]
    parent_owner_id: Annotated[int | None, NOT_CARRIED]
    reader_ids: Annotated[list[int] | None, NOT_CARRIED]
    trail: Annotated[list[str] | None, NO_ADDRESS, NOT_CARRIED]
    former_trail: Annotated[list[str] | None, NO_ADDRESS, NOT_CARRIED]
    inner_owner_ids: Annotated[list[int] | None, NOT_CARRIED]
    content_revision: Annotated[int | None, NOT_CARRIED]


@of_table("junctions")
class MirrorCheckpointRow(TypedDict):
    workspace_id: Annotated[int, NOT_CARRIED]
    content_revision: Annotated[int, NOT_CARRIED]
    revision: Annotated[int, NOT_CARRIED]


@of_table("answers")
class StoredReplyRow(TypedDict):
    key_hash: Annotated[bytes, NO_ADDRESS, NOT_CARRIED]
    request_hash: Annotated[bytes, NO_ADDRESS, NOT_CARRIED]
    body: Annotated[bytes | None, STORED_REPLY, NOT_CARRIED]
    etag: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    expires_at: Annotated[datetime, NOT_CARRIED]


@of_table("file_removals")
class FileRemovalRow(TypedDict):
    file_key: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    due_at: Annotated[datetime, NOT_CARRIED]


@of_table("mails")
class MailRow(TypedDict):
    id: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    recipient: Annotated[str, Address(written_at="created_at"), NOT_CARRIED]
    subject: Annotated[str, MAIL_TEXT, NOT_CARRIED]
    body: Annotated[str, MAIL_TEXT, NOT_CARRIED]
    invitation_id: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    attempts: Annotated[int, NOT_CARRIED]
    created_at: Annotated[datetime, NOT_CARRIED]
    due_at: Annotated[datetime, NOT_CARRIED]
