from typing import Any, NamedTuple

from pydantic import BaseModel


class StoredReply(NamedTuple):
    """What a creating call replied, kept as it was sent."""

    body: bytes
    etag: str | None
    replayed: bool = False


class Created(NamedTuple):
    """The thing in a kept answer: its `id`, and the ids of what holds it."""

    schema: type[BaseModel]
    ids: dict[str, Any]
