"""Starts PostgreSQL and the servers under test, on loopback. Each of ours has one worker."""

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
from bench.data import Database, ReleaseDatabase
from bench.load import Call, require, send
from guard import releases
from guard.versions import CURRENT, Version

RELEASE = releases.listed()[-1]
_POCKETBASE = Path(__file__).parents[1] / ".venv/pocketbase/bin/pocketbase"
_START_SECONDS = 120
# A placeholder in a command, which `_start` replaces with a free port.
_PORT = "{port}"


@dataclass
class Server:
    pid: int
    port: int

    def memory_mb(self, field: str = "VmHWM") -> float:
        """Return a field of /proc/PID/status in MB: by default, the peak resident memory."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) * 1024 / 1e6

    def stop(self) -> None:
        """Stop the server early, to free its database connections and its CPU time."""
        os.kill(self.pid, signal.SIGTERM)

    def reset_peak_memory(self) -> None:
        Path(f"/proc/{self.pid}/clear_refs").write_text("5")


class Environment:
    """The PostgreSQL cluster and servers of one benchmark part. Closing `stack` stops them all."""

    def __init__(self, stack: ExitStack, folder: Path) -> None:
        self._stack = stack
        self.folder = folder
        self._url = stack.enter_context(embedded.running(folder / "pg"))
        self._database_count = 0

    def create_database(self) -> Database:
        return Database(*self._new_database())

    def create_release_database(self) -> Database:
        return ReleaseDatabase(*self._new_database(), self._release)

    def start_server(
        self, database: Database, *, without: str | None = None, **variables: str
    ) -> Server:
        """Start a server of the current code or, for a `ReleaseDatabase`, of the release.

        `without` names a speed mechanism for `bench/without.py` to switch off. `variables` are
        added to the server's environment variables.
        """
        version = self._release if isinstance(database, ReleaseDatabase) else CURRENT
        module = ["bench.without", without] if without else ["annotate_ws"]
        command = [str(version.python), "-m", *module, "serve", "--port", _PORT]
        code = os.pathsep.join(map(str, (version.tree / "src", version.tree)))
        variables = {"ANNOTATE_DATABASE_URL": database.url, "PYTHONPATH": code} | variables
        server = self._start(command, **variables)
        published = json.loads(
            send(Call(server.port, "GET", "/openapi.json", {"Host": "localhost"})).body
        )
        require(published["info"]["version"] == version.number(), "the wrong code runs")
        return server

    def start_release(self, **variables: str) -> tuple[Database, Server]:
        """Start a server of the latest release, on a new database."""
        database = self.create_release_database()
        return database, self.start_server(database, **variables)

    def start_pocketbase(self, admin: str, password: str) -> Server:
        program = [str(_POCKETBASE), "--dir", str(self.folder / "pocketbase" / "data")]
        # Without a superuser, PocketBase would open a browser when it starts.
        subprocess.check_output([*program, "superuser", "create", admin, password])
        return self._start([*program, "serve", "--http", f"127.0.0.1:{_PORT}"])

    def add_cleanup(self, callback: Callable[[], object]) -> None:
        self._stack.callback(callback)

    def run_command(self, database: Database, *arguments: str) -> str:
        """Run an `annotate-ws` command on this database, and return its output."""
        done = subprocess.run(
            [sys.executable, "-m", "annotate_ws", *arguments],
            cwd=self.folder,
            env=os.environ | {"ANNOTATE_DATABASE_URL": database.url},
            capture_output=True,
            text=True,
        )
        require(done.returncode == 0, done.stdout + done.stderr)
        return done.stdout.strip()

    @cached_property
    def _release(self) -> Version:
        return releases.check_out(RELEASE, self.folder)

    def _new_database(self) -> tuple[Settings, str]:
        self._database_count += 1
        name = f"bench{self._database_count}"
        url = self._url.replace("/postgres?", f"/{name}?")
        settings = Settings(
            _env_file=None, database_url=SecretStr(url), data_dir=self.folder / name
        )
        Database(settings, self._url).sql(f"CREATE DATABASE {name}")
        return settings, url

    def _start(self, command: list[str], **variables: str) -> Server:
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
        while not _is_responding(port):
            require(process.poll() is None and time.monotonic() < deadline, log.read_text())
            time.sleep(0.1)
        return Server(process.pid, port)


def _is_responding(port: int) -> bool:
    try:
        with socket.create_connection(("127.0.0.1", port), _START_SECONDS) as connection:
            connection.sendall(b"GET /healthz HTTP/1.0\r\n\r\n")
            return bool(connection.recv(1))
    except OSError:
        return False
