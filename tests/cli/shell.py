"""The `annotate-ws` command, run as a user runs it."""

import os
import re
import signal
import subprocess
import sysconfig
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import httpx

PROGRAM = Path(sysconfig.get_path("scripts")) / "annotate-ws"
PATIENCE_SECONDS = 120


@dataclass
class Serving:
    process: subprocess.Popen[str]
    welcome: str

    @property
    def url(self) -> str:
        return re.search(r"Serving on (\S+)", self.welcome)[1]

    @property
    def generated_keys(self) -> list[str]:
        return re.findall(r"API key \(shown once\): (\S+)", self.welcome)

    def paste_the_call(self) -> str:
        """Run it in a shell that shares neither folder nor variables with the server."""
        command = self.welcome.splitlines()[-1]
        return subprocess.check_output(command, shell=True, cwd="/", env={}, text=True)

    def get(self, path: str, token: str) -> httpx.Response:
        headers = {"Authorization": f"Bearer {token}"}
        return httpx.get(self.url + path, headers=headers, trust_env=False, timeout=60)

    def press_ctrl_c(self) -> None:
        os.killpg(self.process.pid, signal.SIGINT)

    def wait(self) -> str:
        """The rest of the output. It ends only when the workers, which share it, are gone too."""
        return self.process.communicate(timeout=PATIENCE_SECONDS)[0]


@dataclass
class Shell:
    folder: Path
    variables: dict[str, str] = field(default_factory=dict)

    def run(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [PROGRAM, *arguments],
            cwd=self.folder,
            env=self._environment(),
            capture_output=True,
            text=True,
            timeout=PATIENCE_SECONDS,
        )

    def output(self, *arguments: str) -> str:
        result = self.run(*arguments)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout.removesuffix("\n")

    def refusal(self, *arguments: str) -> str:
        result = self.run(*arguments)
        assert (result.returncode, result.stdout) == (1, ""), result
        [line] = result.stderr.splitlines()
        return line

    @contextmanager
    def serve(self, *arguments: str) -> Iterator[Serving]:
        with subprocess.Popen(
            [PROGRAM, "serve", "--port", "0", *arguments],
            cwd=self.folder,
            env=self._environment(),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        ) as process:
            try:
                yield Serving(process, _read_welcome(process))
            finally:
                process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(PATIENCE_SECONDS)
                process.kill()

    def _environment(self) -> dict[str, str]:
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("ANNOTATE_")}
        return inherited | self.variables


def _read_welcome(process: subprocess.Popen[str]) -> str:
    give_up = threading.Timer(PATIENCE_SECONDS, process.kill)
    give_up.start()
    welcome = ""
    try:
        for line in process.stdout:
            welcome += line
            if "apiCreateWorkspace.php" in line:
                return welcome
    finally:
        give_up.cancel()
    raise AssertionError(f"the server did not start:\n{welcome}")
