"""What each serving process runs first."""

import multiprocessing
import os
import signal
import threading
from multiprocessing.process import BaseProcess

from fastapi import FastAPI

from annotate_ws.app import create_app


def load_app() -> FastAPI:
    if parent := multiprocessing.parent_process():
        threading.Thread(target=_stop_after, args=[parent], daemon=True).start()
    return create_app()


def _stop_after(parent: BaseProcess) -> None:
    """A worker that outlived a killed parent would hold the port against the next start."""
    parent.join()
    os.kill(os.getpid(), signal.SIGTERM)
