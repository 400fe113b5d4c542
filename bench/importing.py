"""A large workspace, brought over from a running server by the command."""

import json
import time
from dataclasses import replace

from bench import report
from bench.clients import Legacy, listed
from bench.load import require, send
from bench.report import Plan
from bench.servers import Lab

_FOLDERS = 100_000
_AT_MOST_SECONDS = 60


def run(lab: Lab, _: Plan) -> None:
    """One round: a second would find the source's reply in its cache."""
    source, target = lab.store(), lab.store()
    old, new = Legacy(lab.ours(source).port), Legacy(lab.ours(target).port)
    place = source.place(_FOLDERS)
    lab.command(source, "accounts", "add", place.email, "--server-admin")
    source.settle()

    started = time.perf_counter()
    url = f"http://127.0.0.1:{old.port}/annotate"
    lab.command(target, "import", url, "--user", place.email, f"--key={place.key}")
    seconds = time.perf_counter() - started

    arrived = replace(place, key=lab.command(target, "keys", "create", place.email))
    before, after = send(old.folders(place)), send(new.folders(arrived))
    require(len(listed(before.body, "id")) == _FOLDERS, "the source leaves folders out")
    require(json.loads(before.body) == json.loads(after.body), "the import is incomplete")

    report.heading("Import, with its closing comparison", "At most", "Seconds")
    verdict = report.judged(seconds, at_most=_AT_MOST_SECONDS)
    report.row(f"{_FOLDERS:,} folders", str(_AT_MOST_SECONDS), verdict)
