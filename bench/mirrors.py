"""Measures how much mirrors slow a write to their master, in the current code and the release."""

import json
from collections.abc import Callable

from bench import report
from bench.clients import TypedClient, client_for
from bench.data import Database, Workspace
from bench.load import Call, require, send
from bench.report import APIS, Options
from bench.servers import Environment, Server

_MIRRORS = 100
_MAX_RATIO = 2
_CALLS = 30


class Deployment:
    """A server with two similar workspaces: a master with many mirrors, and one with none."""

    def __init__(self, database: Database, server: Server) -> None:
        self._port, self._typed = server.port, TypedClient(server.port)
        self._master, self._plain = database.create_workspaces(2)
        self._mirror_ids = [self._add_mirror() for _ in range(_MIRRORS)]
        self._writes = 0
        database.vacuum_and_checkpoint()

    def renames(self, api: str) -> list[Callable[[], float]]:
        """Return two functions that time a rename: in the master, and in the plain workspace."""

        def rename(workspace: Workspace) -> float:
            self._writes += workspace is self._master
            return send(client_for(api, self._port).rename(workspace)).seconds

        return [lambda: rename(self._master), lambda: rename(self._plain)]

    def check_feeds(self) -> None:
        renames = self._renames_in(self._master.id)
        require(len(renames) == self._writes, "the master's feed lacks a write")
        for mirror_id in (self._mirror_ids[0], self._mirror_ids[-1]):
            require(self._renames_in(mirror_id) == renames, "a mirror's feed lacks a write")

    def _add_mirror(self) -> int:
        call = self._typed.call(self._master, "POST", name="Mirror", master_id=self._master.id)
        return int(json.loads(send(call._replace(path="/api/v1/workspaces")).body)["id"])

    def _renames_in(self, workspace_id: int, query: str = "") -> list[str]:
        page = json.loads(send(self._feed(workspace_id, query)).body)
        names = [e["folder"]["name"] for e in page["items"] if e["type"] == "folder.updated"]
        if cursor := page["next_cursor"]:
            names += self._renames_in(workspace_id, f"?cursor={cursor}")
        return names

    def _feed(self, workspace_id: int, query: str) -> Call:
        path = f"/api/v1/workspaces/{workspace_id}/events{query}"
        return self._typed.call(self._master, "GET")._replace(path=path)


def run(env: Environment, options: Options) -> None:
    database = env.create_database()
    deployments = {
        "Today": Deployment(database, env.start_server(database)),
        "The release": Deployment(*env.start_release()),
    }
    report.heading(
        f"A rename with {_MIRRORS} mirrors, times a plain one, at most {_MAX_RATIO}", *APIS
    )
    for name, deployment in deployments.items():
        limit = _MAX_RATIO if name == "Today" else float("inf")
        cells = []
        for api in APIS:
            report.compare_latency(5, deployment.renames(api))  # Warm up: prepare statements.
            cells.append(
                report.compare_latency(options.rounds * _CALLS, deployment.renames(api), limit)
            )
        deployment.check_feeds()
        report.row(name, *cells)
