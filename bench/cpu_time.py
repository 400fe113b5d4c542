"""The processor time of a worker, and of PostgreSQL's processes for its database."""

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
    """It counts from when it is made, and only the connections that are open then."""

    def __init__(self, worker: Server, database: Database) -> None:
        self._worker_pid = worker.pid
        self._before = _cpu_seconds([worker.pid, *database.sql(_BACKENDS)])

    def read(self) -> CpuSeconds:
        since = {pid: now - self._before[pid] for pid, now in _cpu_seconds([*self._before]).items()}
        worker = since.pop(self._worker_pid)
        return CpuSeconds(sum(since.values()), worker)


def _cpu_seconds(pids: list[int]) -> dict[int, float]:
    used = {}
    for pid in pids:
        try:
            fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        except (FileNotFoundError, ProcessLookupError):  # Such as the connection that listed them.
            continue
        used[pid] = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return used
