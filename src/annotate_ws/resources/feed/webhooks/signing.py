"""A webhook's secrets, and the headers of the Standard Webhooks specification."""

import base64
import secrets
import time
from datetime import UTC, datetime
from typing import Any

import standardwebhooks

from annotate_ws.kit.errors import Conflict
from annotate_ws.resources.feed.webhooks.repository import WebhookState

_SECRET_BYTES = 32
_MAX_FORMER_SECRETS = 5


def new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(_SECRET_BYTES)).decode()


def rotated(webhook: WebhookState, overlap_seconds: int) -> dict[str, Any]:
    """Returns the column changes that give the webhook a new secret.

    All earlier secrets go on signing, each until its own overlap or the new one ends. So a rotation
    whose reply was lost can be repeated.
    """
    until = time.time() + overlap_seconds
    former = [{"secret": webhook["secret"], "until": until}] + [
        each | {"until": min(each["until"], until)} for each in _still_signing(webhook)
    ]
    if overlap_seconds and len(former) > _MAX_FORMER_SECRETS:
        cause = f"{_MAX_FORMER_SECRETS} earlier secrets still sign: wait, or allow no overlap"
        raise Conflict(cause, "too_many_secrets")
    return {
        "secret": new_secret(),
        "former_secrets": former if overlap_seconds else [],
        "rotated_at": datetime.now(UTC),
    }


def headers(webhook: WebhookState, message_id: str, body: bytes) -> dict[str, str]:
    now = datetime.now(UTC)
    signing = [webhook["secret"], *(each["secret"] for each in _still_signing(webhook))]
    signatures = (standardwebhooks.Webhook(each).sign(message_id, now, body) for each in signing)
    return {
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(signatures),
    }


def _still_signing(webhook: WebhookState) -> list[dict[str, Any]]:
    return [each for each in webhook["former_secrets"] if each["until"] > time.time()]
