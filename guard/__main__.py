"""Hold today's code to the promises of each release. docs/releases.md has the manual."""

import argparse
import sys
import tempfile
from pathlib import Path

from guard import clients, data, importing, openapi, releases, surface, version_number
from guard.assertions import Broken
from guard.corrections import CORRECTIONS
from guard.runner import Check, Job, exit_on_sigterm, run_all
from guard.versions import TODAY

# The slowest come first, so that the workers finish at about the same time.
PARTS: dict[str, Check] = {
    "data": data.check,
    "import": importing.check,
    "clients": clients.check,
    "surface": surface.check,
    "openapi": openapi.check,
    "version": version_number.check,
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

    with tempfile.TemporaryDirectory(prefix="guard-") as folder:
        work = Path(folder).resolve()
        releases.require_own_code(TODAY, work)
        checked_out = []
        for commit in reversed(commits):
            (work / commit).mkdir()
            checked_out.append(releases.check_out(commit, work / commit))
        jobs = [
            Job(part, PARTS[part], release, work / release.name / part)
            for part in parts
            for release in checked_out
        ]
        return 0 if run_all(jobs) else 1


if __name__ == "__main__":
    exit_on_sigterm()
    try:
        sys.exit(main())
    except Broken as failure:
        sys.exit(f"guard: {failure}")
