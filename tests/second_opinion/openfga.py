"""Have OpenFGA's command judge our answers. It runs its own engine, with no server."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pytest

MODEL = Path(__file__).with_name("sharing.fga").read_text(encoding="utf-8")
_FAILED_CHECK = re.compile(
    r"Check\(user=([^,]+),relation=([^,]+),object=([^,)]+).*got=(true|false)"
)


class Question(NamedTuple):
    user: str
    relation: str
    object: str


@dataclass(frozen=True)
class Case:
    """What was built, as OpenFGA's tuples, and what the service then answered."""

    seed: int
    facts: list[dict]
    answers: dict[Question, bool]


def find_command() -> str:
    # The wheel puts it beside Python, which need not be on the PATH.
    command = shutil.which("fga", path=sysconfig.get_path("scripts")) or shutil.which("fga")
    if command is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("OpenFGA's `fga` is not installed")
    return command


def disputed(command: str, case: Case, model: str = MODEL) -> set[Question]:
    """The questions that the model answers otherwise."""
    if not case.answers:
        return set()
    context = {"now": datetime.now(UTC).isoformat()}
    checks = [
        {"user": user, "object": thing, "context": context, "assertions": {relation: answer}}
        for (user, relation, thing), answer in case.answers.items()
    ]
    store = {"model": model, "tuples": case.facts, "tests": [{"name": "tree", "check": checks}]}
    with TemporaryDirectory() as directory:
        path = Path(directory, "store.fga.yaml")
        path.write_text(json.dumps(store), encoding="utf-8")
        run = subprocess.run(
            [command, "model", "test", "--tests", path], capture_output=True, text=True, timeout=600
        )
    report = run.stdout + run.stderr
    failed = {Question(*found[:3]) for found in _FAILED_CHECK.findall(report)}
    # A model that does not parse, or a check that errs, is neither agreement nor dispute.
    assert f"Checks {len(checks) - len(failed)}/{len(checks)} passing" in report, report
    assert bool(run.returncode) == bool(failed), report
    return failed
