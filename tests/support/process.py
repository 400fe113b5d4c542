"""`annotate-ws serve` in a process of its own, which a test may kill and start again."""

import asyncio
import json
import os
import re
import subprocess
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Self

from annotate_ws.app import create_app
from annotate_ws.config import Settings
from tests.cli.shell import PATIENCE_SECONDS, PROGRAM
from tests.support.server import Server, attached
from tests.support.waiting import eventually


class ServerProcess:
    def __init__(self, folder: Path, **settings: object) -> None:
        folder.mkdir(exist_ok=True)
        self.settings = {"data_dir": folder / "data", "port": 0} | settings
        self._folder = folder
        self._output = folder / "output"
        self._log = folder / "log"

    async def __aenter__(self) -> Self:
        await self.start()
        return self

    async def __aexit__(self, *_: object) -> None:
        self.process.terminate()
        await self.wait()

    @property
    def port(self) -> int:
        return self.settings["port"]

    async def start(self) -> None:
        """A later start is the same command again, on the port that the first one got."""
        variables = {
            f"ANNOTATE_{name.upper()}": str(value) for name, value in self.settings.items()
        }
        with self._output.open("w") as output, self._log.open("a") as log:
            self.process = subprocess.Popen(  # noqa: ASYNC220
                [PROGRAM, "serve"],
                cwd=self._folder,
                env=os.environ | variables,
                stdout=output,
                stderr=log,
            )
        self.settings["port"] = int((await eventually(self._announced_port))[1])

    async def wait(self) -> int:
        try:
            return await asyncio.to_thread(self.process.wait, PATIENCE_SECONDS)
        finally:
            self.process.kill()

    def log(self) -> list[dict]:
        """Fails on any line that is not JSON."""
        return [json.loads(line) for line in self._log.read_text().splitlines()]

    @asynccontextmanager
    async def clients(self, database_url: str | None = None) -> AsyncIterator[Server]:
        """`database_url` is the test's own way to the database, if that differs."""
        own = {"database_url": database_url} if database_url else {}
        settings = Settings(_env_file=None, **self.settings | own)
        async with attached(settings, create_app(settings), self.port) as server:
            yield server

    def _announced_port(self) -> re.Match | None:
        assert self.process.poll() is None, self._log.read_text()
        return re.search(r"Serving on http://127.0.0.1:(\d+)\s", self._output.read_text())
