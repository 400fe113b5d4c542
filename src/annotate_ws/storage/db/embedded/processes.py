"""Finding processes by a mark in their command line, which a zombie or a reused id will lack."""

import os
import subprocess
from contextlib import suppress
from pathlib import Path

_PROC = Path("/proc")
_HAS_PROC = (_PROC / "self").exists()


def is_marked(pid: int, mark: str) -> bool:
    if not _HAS_PROC:
        return pid in all_marked(mark)
    try:
        return mark.encode() in (_PROC / str(pid) / "cmdline").read_bytes()
    except OSError:
        return False


def all_marked(mark: str) -> list[int]:
    if _HAS_PROC:
        pids = (int(entry.name) for entry in _PROC.iterdir() if entry.name.isdigit())
        return [pid for pid in pids if is_marked(pid, mark)]
    listing = subprocess.check_output(["ps", "-axww", "-o", "pid=,command="])
    return [int(line.split()[0]) for line in listing.splitlines() if mark.encode() in line]


def send(pid: int, signal: int) -> None:
    with suppress(ProcessLookupError):
        os.kill(pid, signal)
