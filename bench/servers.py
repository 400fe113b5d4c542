"""Starting each contender with one worker, on a database of the one PostgreSQL."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote, urlsplit

from pydantic import SecretStr

from annotate_ws.config import Settings
from annotate_ws.kit import collector
from annotate_ws.storage.db import embedded
from bench.calls import KINTO_PASSWORD, Kinto
from bench.data import Place, ReleaseStore, Store
from bench.load import require, send
from guard import releases
from guard.versions import Version

RELEASE = "2b332db"
_ROOT = Path(__file__).parents[1]
_START_SECONDS = 120

# The `kinto` command, with the garbage collector set as the other contenders have it.
_KINTO = f"""
import gc, sys, kinto.__main__
gc.freeze()
gc.set_threshold{collector.THRESHOLDS}
sys.exit(kinto.__main__.main())
"""
_AS_RECORDS = """
    SELECT jsonb_agg(to_jsonb(f)) FROM (
        SELECT id, workspace_id, parent_id, name, tags, owner, created_at, version
        FROM folders WHERE workspace_id = $1) f
"""
_INSERT_RECORDS = """
    INSERT INTO objects (id, parent_id, resource_name, last_modified, data, deleted)
    SELECT data->>'id', $1, 'record', '2026-01-31'::timestamp + n * interval '1 ms',
           data - 'id', false
    FROM jsonb_array_elements($2) WITH ORDINALITY records (data, n)
"""


@dataclass
class Process:
    pid: int
    port: int

    def megabytes(self, figure: str = "VmHWM") -> float:
        """By default, the most resident memory since the start or `forget_peak`."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(re.findall(rf"{figure}:\s*(\d+)", status)[0]) * 1024 / 1e6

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

    def ours(self, store: Store, **variables: str) -> Process:
        command = [sys.executable, "-m", "annotate_ws", "serve"]
        return self._start(command, ANNOTATE_DATABASE_URL=store.url, **variables)

    def release(self, **variables: str) -> tuple[Store, Process]:
        """The release, on a database of its own that is filled as ours is."""
        store = ReleaseStore(*self._database(), self._release)
        command = [str(self._release.python), "-m", "annotate_ws", "serve"]
        variables |= {"PYTHONPATH": str(self._release.tree / "src")}
        process = self._start(command, ANNOTATE_DATABASE_URL=store.url, **variables)
        require("shares" not in store.tables(), "the release is not what runs")
        return store, process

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

    def fastapi(self, name: str, store: Store) -> Process:
        command = [sys.executable, "-m", "uvicorn", f"bench.{name}:app", "--no-access-log"]
        return self._start(command, DATABASE_URL=store.url, PYTHONPATH=str(_ROOT))

    def kinto(self, source: Store, places: list[Place]) -> Process:
        """Its records are copies of the folders of these places."""
        store = self.store()
        parts = urlsplit(store.url)
        login, _, address = parts.netloc.rpartition("@")
        host = unquote(address.rpartition(":")[0])
        url = f"postgresql+psycopg2://{login}@{parts.path}?host={host}&port={parts.port}"
        variables = {"KINTO_STORAGE_URL": url, "KINTO_PERMISSION_URL": url}
        program = [str(_ROOT / ".venv/kinto/bin/python"), "-c", _KINTO]
        ini = str(_ROOT / "bench/kinto.ini")
        migrate = [*program, "migrate", "--ini", ini]
        subprocess.run(migrate, env=os.environ | variables, check=True, capture_output=True)
        process = self._start([*program, "start", "--ini", ini], **variables)

        kinto = Kinto(process.port)
        account = kinto.call("PUT", "/accounts/bench", password=KINTO_PASSWORD)
        send(account._replace(headers={"Content-Type": "application/json"}))
        send(kinto.call("PUT", "/buckets/bench"))
        for place in places:
            send(kinto.call("PUT", kinto.collection(place)))
            store.sql(_INSERT_RECORDS, kinto.collection(place), source.sql(_AS_RECORDS, place.id))
        store.settle()
        return process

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
                [*command, "--port", str(port)],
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
