"""What a receiver is sent. A message has the same id however often it is sent."""

import secrets
from datetime import UTC, datetime
from typing import Any, NamedTuple

from pydantic_core import to_json

from annotate_ws.resources.feed.events.schemas import Event
from annotate_ws.resources.feed.webhooks.repository import WebhookState


class Message(NamedTuple):
    id: str
    type: str
    body: bytes


def of_event(webhook: WebhookState, event: Event) -> Message:
    # The id includes the time, because revision numbers are reused after a restore.
    key = f"{event.revision}_{_stamp(event.occurred_at)}"
    return _message(webhook, key, event.type, event.occurred_at, event)


def of_outdated_cursor(webhook: WebhookState) -> Message:
    time, data = webhook["outdated_at"], {"cursor": webhook["cursor"]}
    assert time
    return _message(webhook, f"outdated_{_stamp(time)}", "webhook.cursor_outdated", time, data)


def of_test(webhook: WebhookState) -> Message:
    return _message(webhook, f"test_{secrets.token_hex(8)}", "webhook.test", datetime.now(UTC), {})


def _message(webhook: WebhookState, key: str, kind: str, time: datetime, data: Any) -> Message:
    source = {"workspace_id": webhook["workspace_id"], "webhook_id": webhook["id"]}
    body = to_json({"type": kind, "timestamp": time, **source, "data": data})
    return Message(f"msg_{webhook['id']}_{key}", kind, body)


def _stamp(time: datetime) -> int:
    return int(time.timestamp() * 1000)
