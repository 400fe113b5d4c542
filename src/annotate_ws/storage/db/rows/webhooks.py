"""The rows of webhooks and their delivery attempts."""

from datetime import datetime
from typing import Annotated, Any, TypedDict

from annotate_ws.storage.db.rows.declaration import (
    NO_ADDRESS,
    NOT_CARRIED,
    of_table,
)


@of_table("webhooks")
class WebhookRow(TypedDict):
    id: Annotated[int, NOT_CARRIED]
    workspace_id: Annotated[int, NOT_CARRIED]
    url: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    types: Annotated[list[str], NO_ADDRESS, NOT_CARRIED]
    paused: Annotated[bool, NOT_CARRIED]
    created_at: Annotated[datetime, NOT_CARRIED]
    version: Annotated[int, NOT_CARRIED]
    creator_id: Annotated[int, NOT_CARRIED]
    signer_id: Annotated[int, NOT_CARRIED]
    token_id: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    expires_at: Annotated[datetime | None, NOT_CARRIED]
    secret: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    former_secrets: Annotated[list[dict[str, Any]], NO_ADDRESS, NOT_CARRIED]
    rotated_at: Annotated[datetime | None, NOT_CARRIED]
    cursor: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    outdated_at: Annotated[datetime | None, NOT_CARRIED]
    idle_revision: Annotated[int | None, NOT_CARRIED]
    replays: Annotated[int, NOT_CARRIED]
    attempts: Annotated[int, NOT_CARRIED]
    failures: Annotated[int, NOT_CARRIED]
    failure: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    due_at: Annotated[datetime, NOT_CARRIED]
    lease: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    leased_until: Annotated[datetime, NOT_CARRIED]


@of_table("webhook_results")
class WebhookResultRow(TypedDict):
    webhook_id: Annotated[int, NOT_CARRIED]
    number: Annotated[int, NOT_CARRIED]
    message_id: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    type: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    cursor: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    status: Annotated[int | None, NOT_CARRIED]
    failure: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    attempted_at: Annotated[datetime, NOT_CARRIED]
    duration_ms: Annotated[int, NOT_CARRIED]
