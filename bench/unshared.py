"""A workspace with no share and no restricted folder, beside the last release without them."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from bench import report
from bench.calls import Typed
from bench.data import Place, Store
from bench.load import Call, require, send
from bench.report import Plan
from bench.servers import Lab

_RELEASE = "2b332db"
_ROOT = Path(__file__).parents[1]
_CALLS_A_ROUND = 40
_FOLDERS = 1000

# The release fills its own database, since the code of today expects newer tables.
_FOUND = f"""
import json, sys
from annotate_ws.config import Settings
from bench.data import Store
settings = Settings(_env_file=None, database_url=sys.argv[1], data_dir=sys.argv[2])
print(json.dumps(vars(Store(settings, sys.argv[1]).place({_FOLDERS}))))
"""

_WORK: dict[str, Callable[[Typed, Place], Call]] = {
    "Get a folder": Typed.get,
    "List 20": lambda typed, place: typed.call(place, "GET", "/folders?limit=20"),
    "Tree of 1,000": Typed.folders,
    "Rename": Typed.rename,
    "Create": Typed.create,
}


def run(lab: Lab, plan: Plan) -> None:
    archive = subprocess.check_output(["git", "archive", _RELEASE], cwd=_ROOT)
    (release := lab.folder / "release").mkdir()
    subprocess.run(["tar", "-x"], input=archive, cwd=release, check=True)
    stores = lab.store(), lab.store()
    sides = [_side(lab, stores[0], _ROOT), _side(lab, stores[1], release)]
    require("shares" not in stores[1].tables(), "the release is not what runs")

    report.heading(f"Nothing shared: against {_RELEASE}", "Times as long")
    for work, call in _WORK.items():
        turns = [partial(_seconds, call(*side)) for side in sides]
        report.row(work, report.side_by_side(plan.rounds * _CALLS_A_ROUND, turns))


def _side(lab: Lab, store: Store, tree: Path) -> tuple[Typed, Place]:
    variables = {"PYTHONPATH": str(tree / "src"), "ANNOTATE_REPLY_CACHE_BYTES": "0"}
    server = lab.ours(store, **variables)
    command = [sys.executable, "-c", _FOUND, store.url, str(lab.folder / "data")]
    found = subprocess.check_output(command, cwd=tree, env=os.environ | variables)
    store.settle()
    return Typed(server.port), Place(**json.loads(found))


def _seconds(call: Call) -> float:
    return send(call).seconds
