"""The path and query that an RFC 9421 signature covers, for the server and for clients."""

import re
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from http_message_signatures import HTTPSignatureComponentResolver


class TargetAsSent(HTTPSignatureComponentResolver):
    """Uses the path and query exactly as sent. The library rejects an unescaped `[` or `|`.

    The message is an `httpx.Request`, or has a `request_target`. Only the origin is read from its
    `url`, so a forged Host header cannot change the signed path.
    """

    def __init__(self, message: Any) -> None:
        target = getattr(message, "request_target", None) or message.url.raw_path.decode()
        origin = re.split(r"(?<![:/])[/?#]", str(message.url), maxsplit=1)[0]
        bare = SimpleNamespace(method=message.method, url=origin, headers=message.headers)
        super().__init__(bare)  # type: ignore[no-untyped-call]
        path, has_query, query = target.partition("?")
        self.url_parts = replace(self.url_parts, path=path, query=query if has_query else None)
