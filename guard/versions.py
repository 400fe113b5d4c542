"""Runs one version of the service, a release or the current code, in subprocesses."""

import json
import re
import subprocess
import sys
import time
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from guard.assertions import TIMEOUT_SECONDS, CheckFailed
from guard.processes import clean_environment, run

ROOT = Path(__file__).resolve().parents[1]
# Scripts that run in a subprocess, on a release's code or with a generated client.
PROBES = ROOT / "guard" / "probes"

# Runs `annotate-ws` with the given arguments on one data folder, and returns its output.
Command = Callable[..., str]


@dataclass(frozen=True)
class Version:
    name: str
    tree: Path
    python: Path

    def openapi(self) -> dict[str, Any]:
        document: dict[str, Any] = json.loads((self.tree / "openapi.json").read_bytes())
        return document

    def number(self) -> str:
        """The version number in pyproject.toml."""
        project = tomllib.loads((self.tree / "pyproject.toml").read_text("utf-8"))["project"]
        return str(project["version"])

    def run_python(self, *arguments: str | Path, cwd: Path) -> str:
        return run(self.python, *arguments, cwd=cwd, **self._own_code())

    def command(self, data: Path, *arguments: str | Path) -> str:
        command: list[str | Path] = [self.python, "-m", "annotate_ws", *arguments]
        return run(*command, cwd=data.parent, **self._settings(data)).strip()

    @contextmanager
    def serving(self, data: Path, **settings: str) -> Iterator[str]:
        """Yield the URL of a server on this data folder."""
        log = data.with_name(f"{data.name}-{self.name}.log")
        with log.open("w") as output:
            server = subprocess.Popen(
                [self.python, "-m", "annotate_ws", "serve", "--port", "0"],
                cwd=data.parent,
                env=clean_environment(self._settings(data) | settings),
                stdout=output,
                stderr=output,
            )
        try:
            yield self._url_once_ready(server, log)
        except CheckFailed as failure:
            last_lines = "\n".join(log.read_text().splitlines()[-20:])
            raise CheckFailed(f"{failure}\nThe end of {log.name}:\n{last_lines}") from None
        finally:
            server.terminate()
            server.wait()

    def _url_once_ready(self, server: subprocess.Popen[bytes], log: Path) -> str:
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while not (ready := re.search(r"Serving on (http://127\.0\.0\.1:\d+) ", log.read_text())):
            if server.poll() is not None or time.monotonic() > deadline:
                raise CheckFailed(f"the server of {self.name} did not start")
            time.sleep(0.1)
        return ready[1]

    def _own_code(self) -> dict[str, str]:
        return {"PYTHONPATH": str(self.tree / "src")}

    def _settings(self, data: Path) -> dict[str, str]:
        return self._own_code() | {
            "ANNOTATE_DATA_DIR": str(data),
            "ANNOTATE_LOG_LEVEL": "warning",
            # So that links in replies do not change with the port. Nothing connects to it.
            "ANNOTATE_PUBLIC_URL": "http://localhost",
        }


CURRENT = Version("current", ROOT, Path(sys.executable))
