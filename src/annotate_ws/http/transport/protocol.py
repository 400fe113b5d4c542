"""Uvicorn's HTTP protocol, with a limit on a head, `Upgrade` declined, and fewer writes."""

import asyncio
from typing import Any, cast

from httptools import HttpParserError, HttpParserUpgrade, HttpRequestParser
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from annotate_ws.kit.limits import KIB

MAX_HEAD_BYTES = 128 * KIB


class _JoiningTransport:
    """Sends a reply's head together with the start of its body, since each write is costly."""

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport = transport
        self._head = b""
        self.is_closing = transport.is_closing

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def write(self, data: bytes) -> None:
        if head := self._head:
            self._head = b""
            self._transport.writelines((head, data))
        elif data[:9] == b"HTTP/1.1 ":
            self._head = data
            asyncio.get_running_loop().call_soon(self._flush)  # A body may be late, or not come.
        else:
            self._transport.write(data)

    def close(self) -> None:
        self._flush()
        self._transport.close()

    def _flush(self) -> None:
        if self._head and not self._transport.is_closing():
            self.write(b"")


class BoundedProtocol(HttpToolsProtocol):
    # What the parser has taken in without handing anything on: headers, or trailers.
    _held = 0

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(cast("asyncio.Transport", _JoiningTransport(transport)))

    def data_received(self, data: bytes) -> None:
        self._unset_keepalive_if_required()
        self._held += len(data)
        try:
            self._parse(data)
        except HttpParserError as error:
            self.logger.warning(cause := _cause(error))
            self.send_400_response(cause)
        if self._held > MAX_HEAD_BYTES and not self.transport.is_closing():
            self.send_400_response(f"the headers must be at most {MAX_HEAD_BYTES} bytes long")

    def on_headers_complete(self) -> None:
        self._held = 0
        if not self.parser.should_upgrade():
            super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._held = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        if not self.parser.should_upgrade():
            super().on_message_complete()

    def _parse(self, data: bytes) -> None:
        """The parser stops at an offer to upgrade, so it gets that request again without one."""
        while True:
            try:
                return self.parser.feed_data(data)
            except HttpParserUpgrade as offer:
                if self.parser.get_method() == b"CONNECT":
                    return self.send_400_response("CONNECT is not supported")
                data = self._head_without_offer() + data[offer.args[0] :]
                self.parser = HttpRequestParser(self)
                # As uvicorn has it: bytes after a request that closes do not cost it its reply.
                self.parser.set_dangerous_leniencies(lenient_data_after_close=True)

    def _head_without_offer(self) -> bytes:
        method, version = self.parser.get_method(), self.parser.get_http_version().encode()
        fields = (b"%s: %s\r\n" % field for field in self.headers if field[0] != b"upgrade")
        return b"%s %s HTTP/%s\r\n%s\r\n" % (method, self.url, version, b"".join(fields))


def _cause(error: HttpParserError) -> str:
    if "transfer-encoding" in str(error).lower():
        return "Transfer-Encoding must be chunked alone, and come without Content-Length"
    return "Invalid HTTP request received."
