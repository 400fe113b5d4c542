"""Starting and stopping the server. Callers hold the control lock."""

import hashlib
import signal
import subprocess
import threading
import time
from collections.abc import Callable

from annotate_ws.kit.errors import StartupError
from annotate_ws.kit.limits import MIB
from annotate_ws.storage.db.embedded import locks, processes
from annotate_ws.storage.db.embedded.address import SUPERUSER, Address
from annotate_ws.storage.db.embedded.binaries import binary, environment
from annotate_ws.storage.db.embedded.identity import Identity
from annotate_ws.storage.db.embedded.layout import Layout

_POLL_SECONDS = 0.02
_RECOVERY_SECONDS = 600
_SHUTDOWN_SECONDS = 60
_KILL_SECONDS = 10
_MAX_LOG_BYTES = 8 * MIB
_FAST_SHUTDOWN = signal.SIGINT


def is_running(layout: Layout) -> bool:
    return _pid(layout) is not None


def wait_until_ready(layout: Layout, address: Address) -> bool:
    """Wait for a running server to accept connections. Returns False if none runs, or it ends."""
    return _becomes_ready(layout, address, lambda: is_running(layout))


def start(layout: Layout, address: Address, identity: Identity) -> None:
    stop(layout)
    # No server is left, but PostgreSQL would trust these files if their process id has been reused.
    for stale in (layout.pid_file, *layout.cluster.glob(".s.PGSQL.*")):
        stale.unlink(missing_ok=True)
    if layout.log.exists() and layout.log.stat().st_size > _MAX_LOG_BYTES:
        layout.log.replace(layout.log.with_suffix(".old.log"))

    settings = address.server_settings() | {"cluster_name": _mark(layout)}
    options = (f"--{name}={value}" for name, value in settings.items())
    with locks.holding(layout.server_lock) as server_lock, layout.log.open("ab") as log:
        log_start = log.tell()
        process = subprocess.Popen(
            identity.command("postgres", "-D", layout.cluster, *options),
            cwd="/",
            env=environment(),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[server_lock],
            # Out of reach of the terminal's Ctrl-C, so that requests can finish first.
            start_new_session=True,
        )
    threading.Thread(target=process.wait, name="postgres-reaper", daemon=True).start()
    if not _becomes_ready(layout, address, lambda: process.returncode is None):
        cause = _failure_in_log(layout, log_start)
        raise StartupError(f"the embedded database did not start: {cause} (see {layout.log})")


def stop(layout: Layout) -> None:
    """Shut the server down, and end whatever processes a killed one left behind."""
    if not locks.is_held(layout.server_lock):
        return
    if pid := _pid(layout):
        processes.send(pid, _FAST_SHUTDOWN)
        _wait(lambda: not is_running(layout), _SHUTDOWN_SECONDS)

    def all_are_killed() -> bool:
        if not locks.is_held(layout.server_lock):
            return True
        for orphan in processes.all_marked(_mark(layout)):
            processes.send(orphan, signal.SIGKILL)
        return False

    if not _wait(all_are_killed, _KILL_SECONDS):
        raise StartupError(f"{layout.cluster} is in use from another container or machine")


def _mark(layout: Layout) -> str:
    """Return the `cluster_name`, which appears in the title of each of the server's processes.

    It comes from the lock file's inode, so a copy of the folder gets a different one.
    """
    status = layout.server_lock.stat()
    return (
        "annotate-" + hashlib.sha256(f"{status.st_dev} {status.st_ino}".encode()).hexdigest()[:16]
    )


def _pid(layout: Layout) -> int | None:
    try:
        pid = int(layout.pid_file.read_bytes().partition(b"\n")[0])
        return pid if processes.is_marked(pid, f"cluster_name={_mark(layout)}") else None
    except (FileNotFoundError, ValueError):
        return None


def _becomes_ready(layout: Layout, address: Address, is_alive: Callable[[], bool]) -> bool:
    if not _wait(lambda: not is_alive() or _accepts_connections(address), _RECOVERY_SECONDS):
        raise StartupError(f"the embedded database does not answer (see {layout.log})")
    return is_alive()


def _accepts_connections(address: Address) -> bool:
    options = ("--quiet", "-h", address.host, "-p", str(address.port), "-U", SUPERUSER)
    return subprocess.run([binary("pg_isready"), *options], env=environment()).returncode == 0


def _failure_in_log(layout: Layout, offset: int) -> str:
    lines = layout.log.read_bytes()[offset:].decode(errors="replace").splitlines()
    # The readiness probe itself causes "FATAL: the database system is starting up".
    lines = [line for line in lines if "the database system is" not in line]
    fatal = [line for line in lines if "FATAL:" in line or "PANIC:" in line]
    return (fatal or lines or ["it gave no reason"])[-1]


def _wait(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(_POLL_SECONDS)
    return True
