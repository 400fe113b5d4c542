"""Compares the less common calls with the latest release. `compare.py` has the everyday ones."""

from collections.abc import Callable
from functools import partial

from bench import report
from bench.clients import Client, client_for, field_values
from bench.data import Database, Workspace
from bench.load import Call, LoadResult, require, send
from bench.report import APIS, Options, interleave
from bench.servers import Environment, Server

_WORKSPACES = 16
_LEAVES = range(8, 20)

_WRITES: dict[str, Callable[[Client, list[Workspace]], list[Call]]] = {
    "Move": lambda client, workspaces: [
        client.move(workspace, leaf, to)
        for to in (3, 4)
        for leaf in _LEAVES
        for workspace in workspaces
    ],
    "Create": lambda client, workspaces: [client.create(workspace) for workspace in workspaces],
    "Create, one workspace": lambda client, workspaces: [client.create(workspaces[0])],
}


class Deployment:
    """A server of the current code or of the release. Both are seeded with the same data."""

    def __init__(self, database: Database, server: Server) -> None:
        self.server, self._database = server, database
        self._workspaces = database.create_workspaces(_WORKSPACES, members=50)
        self._large = database.create_workspace(folders=10_000)
        database.vacuum_and_checkpoint()

    def details(self, api: str, seconds: int) -> LoadResult:
        calls = [self._client(api).details(workspace) for workspace in self._workspaces]
        for workspace, call in zip(self._workspaces, calls, strict=True):
            self._check(workspace, send(call).body, "email", "members")
        return self._database.run_load(calls, seconds)

    def folders(self, api: str, *, large: bool, after_write: bool) -> float:
        workspace = self._large if large else self._workspaces[0]
        if after_write:
            send(self._client(api).rename(workspace))
        reply = send(self._client(api).folders(workspace))
        self._check(workspace, reply.body, "name", "folders")
        return reply.seconds

    def write(self, api: str, label: str, seconds: int) -> LoadResult:
        # Put the leaves in a folder that no move sends them to, so that every move is a change.
        for workspace in self._workspaces:
            leaves = [workspace.folder(number) for number in _LEAVES]
            reset = "UPDATE folders SET parent_id = $1 WHERE id = ANY($2)"
            self._database.sql(reset, workspace.folder(2), leaves)
        return self._database.run_load(_WRITES[label](self._client(api), self._workspaces), seconds)

    def _client(self, api: str) -> Client:
        return client_for(api, self.server.port)

    def _check(self, workspace: Workspace, body: bytes, field: str, table: str) -> None:
        stored = f"SELECT array_agg({field}) FROM {table} WHERE workspace_id = $1"
        expected = sorted(self._database.sql(stored, workspace.id))
        require(field_values(body, field) == expected, "a wrong list")


def run(env: Environment, options: Options) -> None:
    database = env.create_database()
    deployments = {
        "ours": Deployment(database, env.start_server(database)),
        "release": Deployment(*env.start_release()),
    }

    def rate_row(label: str, measure: Callable[[Deployment, str], LoadResult]) -> None:
        cells = []
        for api in APIS:
            measures = {name: partial(measure, each, api) for name, each in deployments.items()}
            loads = interleave(options.rounds, measures)
            cells.append(report.rates_against_release(*loads.values()))
        report.row(label, *cells)

    def list_row(label: str, calls: int, **keywords: bool) -> None:
        cells = []
        for api in APIS:
            measures = {
                name: partial(deployment.folders, api, **keywords)
                for name, deployment in deployments.items()
            }
            interleave(1, measures)
            times = interleave(options.rounds * calls, measures)
            cells.append(report.times_against_release(*times.values()))
        report.row(label, *cells)

    for deployment in deployments.values():  # Warm up: open connections.
        deployment.details("typed", 1)
    report.heading(report.AGAINST_RELEASE, *APIS)
    rate_row("Details, 50 members", partial(Deployment.details, seconds=options.seconds))
    list_row("List 20, after a write", 20, large=False, after_write=True)
    list_row("List 10,000, after a write", 3, large=True, after_write=True)
    list_row("List 10,000, unchanged", 5, large=True, after_write=False)
    for label in _WRITES:
        rate_row(label, partial(Deployment.write, label=label, seconds=options.seconds))

    report.heading("Memory of a worker", *deployments)
    report.row("Peak", *(f"{each.server.memory_mb():.0f} MB" for each in deployments.values()))
