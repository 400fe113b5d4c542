"""An endpoint that collects webhook deliveries."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event

from guard.stubs.http_server import Request, Response, serving_http

# Deliveries to this path fail, and are not retried for an hour.
FAILING_PATH = "/failing"


class WebhookReceiver:
    def __init__(self) -> None:
        self.address = ""
        self._requests: list[Request] = []
        self._answering = Event()
        self._answering.set()

    @property
    def settings(self) -> dict[str, str]:
        # The timeout must outlast any stall.
        return {"ANNOTATE_WEBHOOK_HOSTS": self.address, "ANNOTATE_WEBHOOK_TIMEOUT_SECONDS": "3600"}

    def url(self, path: str) -> str:
        return f"http://{self.address}{path}"

    def received(self, path: str) -> list[Request]:
        return [request for request in self._requests if request.path == path]

    def stall(self) -> None:
        """Forget the requests so far, and leave new ones unanswered until `resume`."""
        self._answering.clear()
        self._requests.clear()

    def resume(self) -> None:
        self._answering.set()

    def respond(self, request: Request) -> Response:
        self._requests.append(request)
        self._answering.wait()
        if request.path == FAILING_PATH:
            return Response(503, {"Retry-After": "3600"})
        return Response(200, {})


@contextmanager
def running_webhook_receiver() -> Iterator[WebhookReceiver]:
    receiver = WebhookReceiver()
    with serving_http(receiver.respond) as receiver.address:
        try:
            yield receiver
        finally:
            receiver.resume()
