"""Reads the CPU time of a worker, and of the PostgreSQL backends that serve its database."""

import os
from pathlib import Path
from typing import NamedTuple

from bench.data import Database
from bench.servers import Server

_BACKENDS = "SELECT array_agg(pid) FROM pg_stat_activity WHERE datname = current_database()"


class CpuSeconds(NamedTuple):
    database: float
    worker: float


class CpuMeter:
    """Counts CPU time from its creation. Database connections opened later are not counted."""

    def __init__(self, worker: Server, database: Database) -> None:
        self._worker_pid = worker.pid
        self._before = _cpu_seconds([worker.pid, *database.sql(_BACKENDS)])

    def read(self) -> CpuSeconds:
        since = {pid: now - self._before[pid] for pid, now in _cpu_seconds([*self._before]).items()}
        worker = since.pop(self._worker_pid)
        return CpuSeconds(sum(since.values()), worker)


def _cpu_seconds(pids: list[int]) -> dict[int, float]:
    """Return the user and system time of each process that still exists, by its id."""
    used = {}
    for pid in pids:
        try:
            fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        except (FileNotFoundError, ProcessLookupError):
            continue  # It has exited, like the backend that ran `_BACKENDS`.
        used[pid] = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return used
