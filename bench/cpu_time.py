"""The processor time of a worker, and of PostgreSQL's processes for its database."""

import os
from pathlib import Path
from typing import NamedTuple

from bench.data import Store
from bench.servers import Process

_BACKENDS = "SELECT array_agg(pid) FROM pg_stat_activity WHERE datname = current_database()"


class Seconds(NamedTuple):
    database: float
    worker: float


class Meter:
    """It counts from when it is made, and only the connections that are open then."""

    def __init__(self, worker: Process, store: Store) -> None:
        self._worker_pid = worker.pid
        self._before = _used([worker.pid, *store.sql(_BACKENDS)])

    def read(self) -> Seconds:
        since = {pid: now - self._before[pid] for pid, now in _used([*self._before]).items()}
        worker = since.pop(self._worker_pid)
        return Seconds(sum(since.values()), worker)


def _used(pids: list[int]) -> dict[int, float]:
    used = {}
    for pid in pids:
        try:
            fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        except (FileNotFoundError, ProcessLookupError):  # Such as the connection that listed them.
            continue
        used[pid] = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return used
