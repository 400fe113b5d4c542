"""Check that the current code is compatible with each release. See docs/releases.md."""

import argparse
import sys
import tempfile
from pathlib import Path

from guard import clients, data, importing, openapi, releases, surface, version_number
from guard.assertions import CheckFailed
from guard.corrections import CORRECTIONS
from guard.runner import Check, Job, exit_on_sigterm, run_all
from guard.versions import CURRENT

# The slowest come first, so that the workers finish at about the same time.
CHECKS: dict[str, Check] = {
    "data": data.check,
    "import": importing.check,
    "clients": clients.check,
    "surface": surface.check,
    "openapi": openapi.check,
    "version": version_number.check,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m guard", description=__doc__)
    parser.add_argument("checks", nargs="*", help=f"any of {', '.join(CHECKS)}; by default, all")
    names = dict.fromkeys(parser.parse_args().checks or CHECKS)
    if unknown := names.keys() - CHECKS.keys():
        parser.error(f"no such check: {', '.join(sorted(unknown))}")
    commits = releases.listed()
    if unlisted := {correction.release for correction in CORRECTIONS} - set(commits):
        raise CheckFailed(f"a correction names a release that is not listed: {sorted(unlisted)}")

    with tempfile.TemporaryDirectory(prefix="compat-") as folder:
        work = Path(folder).resolve()
        releases.require_own_code(CURRENT, work)
        checked_out = []
        for commit in reversed(commits):
            (work / commit).mkdir()
            checked_out.append(releases.check_out(commit, work / commit))
        jobs = [
            Job(name, CHECKS[name], release, work / release.name / name)
            for name in names
            for release in checked_out
        ]
        return 0 if run_all(jobs) else 1


if __name__ == "__main__":
    exit_on_sigterm()
    try:
        sys.exit(main())
    except CheckFailed as failure:
        sys.exit(f"check-releases: {failure}")
