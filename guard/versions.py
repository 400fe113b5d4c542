"""One version of the service, a release or today's, reached by its command line alone."""

import json
import os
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

ROOT = Path(__file__).resolve().parents[1]
PROBES = ROOT / "guard" / "probes"
PATIENCE_SECONDS = 300

# A version's command line, on one data folder. It returns what the command prints.
Command = Callable[..., str]


class Broken(Exception):
    """A part of the guard cannot go on."""


def require(condition: object, failure: str) -> None:
    if not condition:
        raise Broken(failure)


def require_equal(found: object, expected: object, what: str) -> None:
    require(found == expected, f"{what}: expected {expected!r:.300}, found {found!r:.300}")


def wait_until(condition: Callable[[], object], failure: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        require(time.monotonic() < deadline, failure)
        time.sleep(0.05)


def run(*command: str | Path, cwd: Path, **variables: str) -> str:
    done = subprocess.run(
        command, cwd=cwd, env=_environment(variables), capture_output=True, text=True
    )
    if done.returncode != 0:
        raise Broken(f"`{' '.join(map(str, command))}` failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def _environment(variables: dict[str, str]) -> dict[str, str]:
    # No setting of the caller's may lead to real data, to other code, or round an assertion.
    foreign = ("ANNOTATE_", "PYTHONPATH", "PYTHONOPTIMIZE")
    kept = {
        name: value for name, value in os.environ.items() if not name.upper().startswith(foreign)
    }
    return kept | {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"} | variables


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
                env=_environment(self._settings(data) | settings),
                stdout=output,
                stderr=output,
            )
        try:
            yield self._url_once_ready(server, log)
        except Broken as failure:
            last_lines = "\n".join(log.read_text().splitlines()[-20:])
            raise Broken(f"{failure}\nThe end of {log.name}:\n{last_lines}") from None
        finally:
            server.terminate()
            server.wait()

    def _url_once_ready(self, server: subprocess.Popen[bytes], log: Path) -> str:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (ready := re.search(r"Serving on (http://127\.0\.0\.1:\d+) ", log.read_text())):
            if server.poll() is not None or time.monotonic() > deadline:
                raise Broken(f"the server of {self.name} did not start")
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


TODAY = Version("today", ROOT, Path(sys.executable))
