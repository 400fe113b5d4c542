"""The application factory that uvicorn calls in each worker process."""

import multiprocessing
import os
import signal
import threading
from multiprocessing.process import BaseProcess
from types import FrameType

from fastapi import FastAPI

from annotate_ws.app import create_app
from annotate_ws.kit import gc_settings, logs


def load_app() -> FastAPI:
    if parent := multiprocessing.parent_process():
        threading.Thread(target=_stop_after, args=[parent], daemon=True).start()
    app = create_app()
    logs.capture_libraries()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        _end_streams_on(number, app)
    gc_settings.apply()
    return app


def _end_streams_on(number: signal.Signals, app: FastAPI) -> None:
    """Close the event streams on this signal, and then call uvicorn's handler.

    Uvicorn waits for every response to finish, which an event stream never would.
    """
    if not callable(stop := signal.getsignal(number)):
        return

    def handler(received: int, frame: FrameType | None) -> None:
        if runtime := getattr(app.state, "runtime", None):
            runtime.subscriptions.close()
        stop(received, frame)

    signal.signal(number, handler)


def _stop_after(parent: BaseProcess) -> None:
    """Stop this worker when its parent dies, or it would keep the port from the next server."""
    parent.join()
    os.kill(os.getpid(), signal.SIGTERM)
