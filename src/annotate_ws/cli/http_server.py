"""Running the application under uvicorn, in this process or in several workers."""

import os
import signal
import tempfile
from collections.abc import Callable
from socket import socket

import uvicorn
from uvicorn.config import STARTUP_FAILURE
from uvicorn.supervisors import Multiprocess

from annotate_ws.cli import signals
from annotate_ws.cli.listener import trusted_proxies
from annotate_ws.config import Settings
from annotate_ws.http.transport.protocol import BoundedProtocol
from annotate_ws.kit.errors import StartupError
from annotate_ws.kit.metrics import SHARED_FOLDER_VARIABLE

_DRAIN_SECONDS = 20
_WORKER_START_SECONDS = 120
_WORKER_PING_SECONDS = 30


def run(settings: Settings, listener: socket, on_ready: Callable[[], None]) -> None:
    """Serve until a signal says to stop, and return once the requests in flight are answered."""
    config = uvicorn.Config(
        "annotate_ws.cli.worker:load_app",
        factory=True,
        workers=settings.workers,
        loop="uvloop",
        http=BoundedProtocol,
        ws="none",
        lifespan="on",
        log_config=None,
        log_level="warning",
        # The query string of a legacy call holds a signature that can be replayed.
        access_log=False,
        server_header=False,
        forwarded_allow_ips=trusted_proxies(),
        timeout_keep_alive=settings.keep_alive_seconds,
        timeout_graceful_shutdown=_DRAIN_SECONDS,
        timeout_worker_healthcheck=_WORKER_PING_SECONDS,
    )
    if settings.workers == 1:
        _InProcess(config, on_ready).run([listener])
    else:
        with tempfile.TemporaryDirectory(prefix="annotate-ws-metrics-") as folder:
            os.environ[SHARED_FOLDER_VARIABLE] = folder
            _Workers(config, listener, on_ready).run_to_the_end()


class _InProcess(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, on_ready: Callable[[], None]) -> None:
        super().__init__(config)
        self._on_ready = on_ready
        signals.on_stop(lambda: setattr(self, "should_exit", True))

    async def startup(self, sockets: list[socket] | None = None) -> None:
        await super().startup(sockets)
        self._on_ready()


class _Workers(Multiprocess):
    def __init__(
        self, config: uvicorn.Config, listener: socket, on_ready: Callable[[], None]
    ) -> None:
        # Uvicorn restarts its workers on SIGHUP, so the service would outlive a closed terminal.
        # Put the previous handler back.
        on_hang_up = signal.getsignal(signal.SIGHUP)
        super().__init__(config, [listener])
        signal.signal(signal.SIGHUP, on_hang_up)
        signals.on_stop(lambda: self.signal_queue.append(signal.SIGTERM))
        self._on_ready = on_ready
        self._failed = False

    def init_processes(self) -> None:
        # Workers inherit SIG_IGN, so a Ctrl-C during their imports prints no tracebacks.
        on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
        super().init_processes()
        signal.signal(signal.SIGINT, on_interrupt)
        if all(worker.wait_until_ready(_WORKER_START_SECONDS) for worker in self.processes):
            self._on_ready()
        else:
            self._failed = signal.SIGTERM not in self.signal_queue
            self.should_exit.set()

    def terminate_all(self) -> None:
        # While the workers drain, new connections are refused rather than left waiting.
        for listener in self.sockets:
            listener.close()
        super().terminate_all()

    def run_to_the_end(self) -> None:
        self.run()
        if self._failed or any(worker.exitcode == STARTUP_FAILURE for worker in self.processes):
            raise StartupError("a worker failed to start; its cause is logged above")
