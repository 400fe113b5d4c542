from typing import Any, NamedTuple

from pydantic import BaseModel


class StoredReply(NamedTuple):
    """The reply to a call that created something, exactly as it was sent."""

    body: bytes
    etag: str | None
    replayed: bool = False


class Created(NamedTuple):
    """Identifies the resource in a stored reply, to check that the caller still sees it.

    `ids` has its `id` and those of what contains it, such as `workspace_id`.
    """

    schema: type[BaseModel]
    ids: dict[str, Any]
