"""Uvicorn's HTTP protocol, with a limit on the size of headers, and `Upgrade` declined."""

from httptools import HttpParserError, HttpParserUpgrade, HttpRequestParser
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from annotate_ws.kit.limits import KIB

MAX_HEAD_BYTES = 128 * KIB


class BoundedProtocol(HttpToolsProtocol):
    # Bytes received since the parser last finished the headers or delivered part of the body.
    _pending_bytes = 0

    def data_received(self, data: bytes) -> None:
        self._unset_keepalive_if_required()
        self._pending_bytes += len(data)
        try:
            self._parse(data)
        except HttpParserError as error:
            self.logger.warning(cause := _cause(error))
            self.send_400_response(cause)
        if self._pending_bytes > MAX_HEAD_BYTES and not self.transport.is_closing():
            self.send_400_response(f"the headers must be at most {MAX_HEAD_BYTES} bytes long")

    def on_headers_complete(self) -> None:
        self._pending_bytes = 0
        if not self.parser.should_upgrade():
            super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._pending_bytes = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        if not self.parser.should_upgrade():
            super().on_message_complete()

    def _parse(self, data: bytes) -> None:
        """The parser stops at an `Upgrade` header, so feed it that request again without one."""
        while True:
            try:
                return self.parser.feed_data(data)
            except HttpParserUpgrade as offer:
                if self.parser.get_method() == b"CONNECT":
                    return self.send_400_response("CONNECT is not supported")
                data = self._head_without_offer() + data[offer.args[0] :]
                self.parser = HttpRequestParser(self)
                # As in uvicorn: extra bytes after `Connection: close` must not fail the request.
                self.parser.set_dangerous_leniencies(lenient_data_after_close=True)

    def _head_without_offer(self) -> bytes:
        method, version = self.parser.get_method(), self.parser.get_http_version().encode()
        fields = (b"%s: %s\r\n" % field for field in self.headers if field[0] != b"upgrade")
        return b"%s %s HTTP/%s\r\n%s\r\n" % (method, self.url, version, b"".join(fields))


def _cause(error: HttpParserError) -> str:
    if "transfer-encoding" in str(error).lower():
        return "Transfer-Encoding must be chunked alone, and come without Content-Length"
    return "Invalid HTTP request received."
