from typing import NamedTuple


class Answer(NamedTuple):
    """What a creating call replied, kept as it was sent."""

    body: bytes
    etag: str | None
    replayed: bool = False
