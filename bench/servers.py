"""Starting each contender on loopback: ours with one worker, on a database of one PostgreSQL."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pydantic import SecretStr

from annotate_ws.config import Settings
from annotate_ws.storage.db import embedded
from bench.data import ReleaseStore, Store
from bench.load import Call, require, send
from guard import releases
from guard.versions import CURRENT, Version

RELEASE = releases.listed()[-1]
_POCKETBASE = Path(__file__).parents[1] / ".venv/pocketbase/bin/pocketbase"
_START_SECONDS = 120
# In a command, it stands for a free port.
_PORT = "{port}"


@dataclass
class Process:
    pid: int
    port: int

    def megabytes(self, figure: str = "VmHWM") -> float:
        """By default, the most resident memory since the start or `forget_peak`."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(re.findall(rf"{figure}:\s*(\d+)", status)[0]) * 1024 / 1e6

    def stop(self) -> None:
        """Ahead of the end of the run, to free its connections and its share of the processor."""
        os.kill(self.pid, signal.SIGTERM)

    def forget_peak(self) -> None:
        Path(f"/proc/{self.pid}/clear_refs").write_text("5")


class Lab:
    """What one run starts. It all ends with `stack`."""

    def __init__(self, stack: ExitStack, folder: Path) -> None:
        self._stack = stack
        self.folder = folder
        self._url = stack.enter_context(embedded.running(folder / "pg"))
        self._databases = 0

    def store(self) -> Store:
        return Store(*self._database())

    def release_store(self) -> Store:
        return ReleaseStore(*self._database(), self._release)

    def ours(self, store: Store, *, without: str | None = None, **variables: str) -> Process:
        """The server of the code that the store belongs to: today's, or the release's.

        `without` names a speed mechanism that `bench/without.py` is to switch off.
        """
        version = self._release if isinstance(store, ReleaseStore) else CURRENT
        module = ["bench.without", without] if without else ["annotate_ws"]
        command = [str(version.python), "-m", *module, "serve", "--port", _PORT]
        code = os.pathsep.join(map(str, (version.tree / "src", version.tree)))
        variables = {"ANNOTATE_DATABASE_URL": store.url, "PYTHONPATH": code} | variables
        process = self._start(command, **variables)
        published = json.loads(
            send(Call(process.port, "GET", "/openapi.json", {"Host": "localhost"})).body
        )
        require(published["info"]["version"] == version.number(), "the wrong code runs")
        return process

    def release(self, **variables: str) -> tuple[Store, Process]:
        """The release, on a database of its own that is filled as ours is."""
        store = self.release_store()
        return store, self.ours(store, **variables)

    def pocketbase(self, admin: str, password: str) -> Process:
        program = [str(_POCKETBASE), "--dir", str(self.folder / "pocketbase" / "data")]
        # With no superuser, it would open a browser.
        subprocess.check_output([*program, "superuser", "create", admin, password])
        return self._start([*program, "serve", "--http", f"127.0.0.1:{_PORT}"])

    def at_end(self, tidy: Callable[[], object]) -> None:
        self._stack.callback(tidy)

    def command(self, store: Store, *arguments: str) -> str:
        """Run `annotate-ws` on this store to its end, and return what it prints."""
        done = subprocess.run(
            [sys.executable, "-m", "annotate_ws", *arguments],
            cwd=self.folder,
            env=os.environ | {"ANNOTATE_DATABASE_URL": store.url},
            capture_output=True,
            text=True,
        )
        require(done.returncode == 0, done.stdout + done.stderr)
        return done.stdout.strip()

    @cached_property
    def _release(self) -> Version:
        return releases.check_out(RELEASE, self.folder)

    def _database(self) -> tuple[Settings, str]:
        self._databases += 1
        name = f"bench{self._databases}"
        url = self._url.replace("/postgres?", f"/{name}?")
        settings = Settings(
            _env_file=None, database_url=SecretStr(url), data_dir=self.folder / name
        )
        Store(settings, self._url).sql(f"CREATE DATABASE {name}")
        return settings, url

    def _start(self, command: list[str], **variables: str) -> Process:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        log = self.folder / f"{port}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                [word.replace(_PORT, str(port)) for word in command],
                cwd=self.folder,
                env=os.environ | variables,
                stdout=output,
                stderr=output,
            )
        self._stack.callback(process.wait)
        self._stack.callback(process.terminate)
        deadline = time.monotonic() + _START_SECONDS
        while not _answers(port):
            require(process.poll() is None and time.monotonic() < deadline, log.read_text())
            time.sleep(0.1)
        return Process(process.pid, port)


def _answers(port: int) -> bool:
    try:
        with socket.create_connection(("127.0.0.1", port), _START_SECONDS) as connection:
            connection.sendall(b"GET /healthz HTTP/1.0\r\n\r\n")
            return bool(connection.recv(1))
    except OSError:
        return False
