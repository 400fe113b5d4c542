"""Uvicorn's HTTP protocol, with the limit on a request's head that it lacks."""

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from annotate_ws.kit.limits import KIB

MAX_HEAD_BYTES = 128 * KIB


class BoundedProtocol(HttpToolsProtocol):
    # What the parser has taken in without handing anything on: headers, or trailers.
    _held = 0

    def data_received(self, data: bytes) -> None:
        self._held += len(data)
        super().data_received(data)
        if self._held > MAX_HEAD_BYTES and not self.transport.is_closing():
            self.send_400_response(f"the headers must be at most {MAX_HEAD_BYTES} bytes long")

    def on_headers_complete(self) -> None:
        self._held = 0
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._held = 0
        super().on_body(body)
