import zlib
from datetime import datetime
from typing import Annotated

import httpx
from pydantic import AfterValidator, BaseModel, Field

from annotate_ws.kit.outbound import is_plain_http
from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import Input, Versioned, example, omitted
from annotate_ws.kit.text import storable
from annotate_ws.resources.feed.webhooks.event_types import known_type

_DAY_SECONDS = 24 * 3600


def _http_url(text: str) -> str:
    try:
        is_valid = is_plain_http(httpx.URL(text := storable(text).strip()))
    except (httpx.InvalidURL, UnicodeError):
        is_valid = False
    if not is_valid:
        raise ValueError("must be an http or https URL with no user name")
    return text


Url = Annotated[str, Field(max_length=2000), AfterValidator(_http_url)]
Types = Annotated[
    list[Annotated[str, AfterValidator(known_type)]],
    AfterValidator(lambda names: list(dict.fromkeys(names))),
]
Cursor = Annotated[str, Field(min_length=1)]

_URL = "https://crm.example.com/hooks/annotate"
_CURSOR = "WzEwMDAwMCwxMDAwMDAsMCw3LDE3Njk4NTE4MDAwMDBd"
_TYPES = "Only events whose `type` or `exact_type` is among these. Empty means all."
_PAUSED = "Nothing is sent. Once resumed, it goes on from its cursor."
_EXAMPLE = {
    "id": 1,
    "url": _URL,
    "types": ["document.created"],
    "paused": False,
    "creator": "jill@example.com",
    "created_at": "2026-01-31T09:30:00Z",
    "expires_at": None,
    "cursor": _CURSOR,
    "failures": 0,
    "failure": None,
    "retry_at": None,
    "version": 1,
}
_RESULT = {
    "message_id": "msg_1_8_1769851860000",
    "type": "document.created",
    "cursor": _CURSOR,
    "status": 204,
    "failure": None,
    "attempted_at": "2026-01-31T09:31:00Z",
    "duration_ms": 42,
}


class Webhook(Versioned):
    model_config = example(**_EXAMPLE)

    id: int
    url: str
    types: list[str] = Field(description=_TYPES)
    paused: bool = Field(description=_PAUSED)
    creator: str = Field(description="It carries what this account may see at the time of sending.")
    created_at: datetime
    expires_at: datetime | None = Field(description="Set if it ends with the token that set it up.")
    cursor: str = Field(description="How far in the feed it has come.")
    failures: int = Field(description="How many attempts in a row have failed.")
    failure: str | None = Field(description="Why the latest of them did.")
    retry_at: datetime | None

    def etag(self) -> str:
        # Delivery changes fields without raising the version, so the tag includes a checksum.
        state = self.model_dump_json(include=set(Webhook.model_fields))
        return f'"{self.version}-{zlib.crc32(state.encode()):08x}"'


class WebhookWithSecret(Webhook):
    model_config = example(**_EXAMPLE, secret="whsec_ZXhhbXBsZQ==")

    secret: str = Field(description="Verifies deliveries. It is not shown again.")


class WebhookPage(Page[Webhook]):
    pass


class WebhookCreate(Input):
    model_config = example(url=_URL, types=["document.created"])

    url: Url = Field(description="On a host that the operator lists.")
    types: Types = Field([], description=_TYPES)
    paused: bool = Field(False, description=_PAUSED)
    cursor: Cursor = omitted("Start after this cursor of the feed. Left out, it starts now.")


class WebhookUpdate(Input):
    model_config = example(paused=True)

    url: Url = omitted()
    types: Types = omitted(_TYPES)
    paused: bool = omitted(_PAUSED)


class WebhookRotation(Input):
    model_config = example(overlap_seconds=3600)

    overlap_seconds: int = Field(
        _DAY_SECONDS,
        ge=0,
        le=30 * _DAY_SECONDS,
        description="For how long, at most, earlier secrets sign beside the new one.",
    )


class WebhookReplay(Input):
    model_config = example(cursor=_CURSOR)

    cursor: Cursor = Field(description="From an event, a result, a page of events or the tree.")


class WebhookResult(BaseModel):
    """How one attempt went."""

    model_config = example(**_RESULT)

    message_id: str | None = Field(description="Its `webhook-id`. Null if the feed was refused.")
    type: str | None = Field(
        description="The event's, or `webhook.test` or `webhook.cursor_outdated`."
    )
    cursor: str | None = Field(description="Replay from here to get this event again.")
    status: int | None = Field(description="Of the receiver's answer, if there was one.")
    failure: str | None = Field(description="Null if it was delivered. Later releases add values.")
    attempted_at: datetime
    duration_ms: int


class WebhookResults(BaseModel):
    model_config = example(items=[_RESULT])

    items: list[WebhookResult]
