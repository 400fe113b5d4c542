"""Hold today's code to the promises of each release. docs/releases.md has the manual."""

import argparse
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from guard import clients, data, importing, releases, surface
from guard.corrections import CORRECTIONS, uncorrected
from guard.openapi_changes import breaks
from guard.versions import TODAY, Broken, Version

_FAULTS_SHOWN = 40

# A part is given a release and an empty folder, and yields what it finds broken.
PARTS: dict[str, Callable[[Version, Path], Iterable[str]]] = {
    "openapi": lambda release, _: uncorrected(
        release.name, breaks(release.openapi(), TODAY.openapi())
    ),
    "surface": surface.check,
    "data": data.check,
    "clients": clients.check,
    "import": importing.check,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m guard", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default, all")
    parts = dict.fromkeys(parser.parse_args().parts or PARTS)
    if unknown := parts.keys() - PARTS.keys():
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    commits = releases.listed()
    if strays := {correction.release for correction in CORRECTIONS} - set(commits):
        raise Broken(f"a correction names a release that is not listed: {sorted(strays)}")

    held = []
    for commit in commits:
        with tempfile.TemporaryDirectory(prefix="guard-") as folder:
            work = Path(folder).resolve()
            releases.require_own_code(TODAY, work)
            release = releases.check_out(commit, work)
            held += [_holds(part, release, work / part) for part in parts]
    return 0 if all(held) else 1


def _holds(part: str, release: Version, work: Path) -> bool:
    work.mkdir()
    started, faults = time.monotonic(), []
    try:
        for fault in PARTS[part](release, work):
            faults.append(fault)
    except Broken as failure:
        faults.insert(0, str(failure))
    verdict = f"BROKEN, faults: {len(faults)}" if faults else "holds"
    print(f"{release.name} {part}: {verdict} ({time.monotonic() - started:.0f} s)", flush=True)
    for fault in faults[:_FAULTS_SHOWN]:
        print(f"  {fault}", flush=True)
    return not faults


if __name__ == "__main__":
    # Unwinding, rather than dying, stops the servers.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        sys.exit(main())
    except Broken as failure:
        sys.exit(f"guard: {failure}")
