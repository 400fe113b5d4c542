"""Runs checks in worker processes, and prints their results."""

import signal
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

from guard.assertions import CheckFailed
from guard.versions import Version

# A check mostly keeps one core busy, since its client and its server wait for each other.
_WORKERS = 2
_PROBLEMS_SHOWN = 40

# A check is given a release and an empty folder, and yields a line for each incompatibility.
Check = Callable[[Version, Path], Iterable[str]]


class Job(NamedTuple):
    name: str
    check: Check
    release: Version
    work: Path


def run_all(jobs: Sequence[Job]) -> bool:
    """Start the jobs in the order given, and return whether all have passed."""
    with Pool(_WORKERS, initializer=exit_on_sigterm) as pool:
        passed = list(pool.imap_unordered(_run, jobs))
        pool.close()
        pool.join()
    return all(passed)


def exit_on_sigterm() -> None:
    """Raising SystemExit runs the `finally` blocks that stop the servers."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))


def _run(job: Job) -> bool:
    job.work.mkdir()
    started, problems = time.monotonic(), []
    try:
        for problem in job.check(job.release, job.work):
            problems.append(problem)
    except CheckFailed as failure:
        problems.insert(0, str(failure))
    verdict = f"FAILED, problems: {len(problems)}" if problems else "passed"
    heading = f"{job.release.name} {job.name}: {verdict} ({time.monotonic() - started:.0f} s)"
    print("\n  ".join([heading, *problems[:_PROBLEMS_SHOWN]]), flush=True)
    return not problems
