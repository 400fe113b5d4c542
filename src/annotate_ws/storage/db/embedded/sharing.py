"""One server for all processes that use a data folder: the first starts it, the last stops it."""

import fcntl
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import structlog

from annotate_ws.kit.errors import StartupError
from annotate_ws.storage import data_folder
from annotate_ws.storage.db.embedded import cluster, identity, locks, postmaster
from annotate_ws.storage.db.embedded.address import Address
from annotate_ws.storage.db.embedded.layout import Layout

_WATCH_INTERVAL_SECONDS = 0.5

log = structlog.get_logger()


@contextmanager
def running(data_dir: Path, *, supervise: bool = False) -> Iterator[str]:
    """Yield a superuser's URL. With `supervise`, a server that dies comes back at that URL."""
    data_folder.prepare(data_dir)
    layout = Layout(data_dir)
    with ExitStack() as stack:
        try:
            url = _join(layout, stack)
        except OSError as error:
            raise StartupError(f"cannot use the embedded database: {error}") from error
        if supervise:
            stack.enter_context(_supervising(layout))
        yield url


def _join(layout: Layout, on_leaving: ExitStack) -> str:
    """Become a user of the server until `on_leaving` closes, and return its URL."""
    layout.root.mkdir(data_folder.PRIVATE, exist_ok=True)
    layout.root.chmod(data_folder.PRIVATE)
    with locks.holding(layout.control_lock) as control_lock:
        if not locks.is_held(layout.users_lock):
            # A server that outlived its users may predate an upgrade or a move of the folder.
            postmaster.stop(layout)
            Address.choose(layout.cluster).save(layout.address)
        on_leaving.callback(_stop_if_unused, layout)
        on_leaving.enter_context(locks.holding(layout.users_lock, fcntl.LOCK_SH))
        address = _ensure_running(layout, control_lock)
    return address.url(layout.password.read_text().strip())


def _ensure_running(layout: Layout, control_lock: int) -> Address:
    address = Address.load(layout.address)
    if not postmaster.wait_until_ready(layout, address):
        run_as = identity.choose(layout.root)
        cluster.prepare(layout, run_as, control_lock)
        postmaster.start(layout, address, run_as)
    return address


def _stop_if_unused(layout: Layout) -> None:
    if not layout.root.exists():  # PostgreSQL stops by itself once its folder is deleted.
        return
    with locks.holding(layout.control_lock):
        if not locks.is_held(layout.users_lock):
            postmaster.stop(layout)


@contextmanager
def _supervising(layout: Layout) -> Iterator[None]:
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(_WATCH_INTERVAL_SECONDS):
            try:
                if not postmaster.is_running(layout):
                    log.warning("the embedded database has stopped; starting it again")
                    with locks.holding(layout.control_lock) as control_lock:
                        _ensure_running(layout, control_lock)
            except (StartupError, OSError) as error:
                log.error("the embedded database did not restart", cause=str(error))
                finished.wait(10 * _WATCH_INTERVAL_SECONDS)

    watcher = threading.Thread(target=watch, name="postgres-supervisor", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
