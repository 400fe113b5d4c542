"""Runs a subprocess in a clean environment."""

import os
import subprocess
from pathlib import Path

from guard.assertions import CheckFailed


def run(*command: str | Path, cwd: Path, **variables: str) -> str:
    done = subprocess.run(
        command, cwd=cwd, env=clean_environment(variables), capture_output=True, text=True
    )
    if done.returncode != 0:
        raise CheckFailed(f"`{' '.join(map(str, command))}` failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def clean_environment(variables: dict[str, str]) -> dict[str, str]:
    # These could point the subprocess at real data or at other code, or turn off its assertions.
    dropped = ("ANNOTATE_", "PYTHONPATH", "PYTHONOPTIMIZE")
    kept = {
        name: value for name, value in os.environ.items() if not name.upper().startswith(dropped)
    }
    return kept | {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"} | variables
