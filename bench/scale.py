"""Measures how calls slow down as a workspace grows tenfold, and as a server fills with others.

The large cases are also compared with the latest release.
"""

import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

from bench import report
from bench.clients import Client, TypedClient, client_for, field_values
from bench.data import Database, Workspace
from bench.load import require, run_load, send
from bench.report import APIS, Options, interleave
from bench.servers import Environment

_FOLDERS, _MEMBERS, _WORKSPACES = 50_000, 5_000, 20_000
# Fewer than `_FOLDERS`, because every timed clone or deletion makes a new copy.
_COPIED_FOLDERS = 10_000
_SMALL_CALLS_PER_ROUND = 20


@dataclass
class Deployment:
    """A server, its database, and the workspace there that is measured."""

    database: Database
    port: int
    workspace: Workspace

    def client(self, api: str) -> Client:
        return client_for(api, self.port)

    def with_new_workspace(self, folders: int, members: int = 1) -> "Deployment":
        return replace(self, workspace=self.database.create_workspace(folders, members))


# Performs one operation, and returns how many seconds it took.
Measure = Callable[[Client, Deployment], float]


def _deploy(
    env: Environment, database: Database, folders: int, members: int, other_workspaces: int
) -> Deployment:
    deployment = Deployment(
        database, env.start_server(database).port, database.create_workspace(folders, members)
    )
    database.add_other_workspaces(other_workspaces)
    return deployment


def run(env: Environment, options: Options) -> None:
    empty = _deploy(env, env.create_database(), 20, 1, 0)
    full, release = (
        _deploy(env, database, _FOLDERS, _MEMBERS, _WORKSPACES)
        for database in (env.create_database(), env.create_release_database())
    )
    tenth = full.with_new_workspace(_FOLDERS // 10, _MEMBERS // 10)
    copied = [
        full.with_new_workspace(_COPIED_FOLDERS),
        full.with_new_workspace(_COPIED_FOLDERS // 10),
    ]
    copied.append(release.with_new_workspace(_COPIED_FOLDERS))
    others = full.with_new_workspace(20), release.with_new_workspace(20)
    for deployment in (empty, full, release):
        deployment.database.vacuum_and_checkpoint()
    against_release = []

    def compare(
        label: str, measure: Measure, deployments: list[Deployment], rounds: int, target: float
    ) -> None:
        """Print a row that compares large with small, and save one for `against_release`.

        `deployments` are the large one, the small one, and the release's large one, in that order.
        """
        cells, release_cells = [], []
        for api in APIS[:1] if measure is _clone else APIS:
            measures = {
                str(n): partial(measure, deployment.client(api), deployment)
                for n, deployment in enumerate(deployments)
            }
            large, small, baseline = interleave(rounds, measures).values()
            verdict = report.check_target(report.ratio(large, small), at_most=target)
            cells.append(f"{verdict} ({report.milliseconds(large)} / {report.milliseconds(small)})")
            release_cells.append(report.times_against_release(large, baseline))
        absent = ["no such call"] * (len(APIS) - len(cells))
        report.row(label, f"{target:g}", *cells, *absent)
        against_release.append([label, *release_cells, *absent])

    report.heading("Against a tenth of the data", "At most", *APIS)
    compare(f"List {_FOLDERS:,}, after a write", _list, [full, tenth, release], options.rounds, 12)
    compare(
        f"{_MEMBERS:,} members, after a write", _members, [full, tenth, release], options.rounds, 12
    )
    compare(f"Clone {_COPIED_FOLDERS:,}", _clone, copied, options.rounds, 12)
    compare(f"Delete {_COPIED_FOLDERS:,}", _delete, copied, options.rounds, 12)
    for deployment in (full, release):
        deployment.database.vacuum_and_checkpoint()

    report.heading(f"Among {_WORKSPACES:,} workspaces, against an empty server", "At most", *APIS)
    for label, measure in _SMALL_CALLS.items():
        compare(
            label, measure, [full, empty, release], options.rounds * _SMALL_CALLS_PER_ROUND, 1.3
        )

    report.heading(report.AGAINST_RELEASE, *APIS)
    for cells in against_release:
        report.row(*cells)

    columns = "Alone", "Beside the large list", report.AGAINST_RELEASE
    report.heading("p99 of small calls, 4 connections", *columns)
    for api in APIS:
        get = full.client(api).get(others[0].workspace)
        alone = run_load([get], options.seconds, connections=4).p99
        ours, baseline = (
            [_p99_during_large_lists(large.client(api), large.workspace, other.workspace, options)]
            for large, other in zip((full, release), others, strict=True)
        )
        cells = [report.milliseconds([alone]), report.milliseconds(ours)]
        report.row(api, *cells, report.times_against_release(ours, baseline))


def _move(client: Client, deployment: Deployment) -> float:
    return sum(send(client.move(deployment.workspace, 19, parent)).seconds for parent in (3, 4)) / 2


_SMALL_CALLS: dict[str, Measure] = {
    "Get a folder": lambda client, deployment: send(client.get(deployment.workspace)).seconds,
    "Rename": lambda client, deployment: send(client.rename(deployment.workspace)).seconds,
    "Move": _move,
    "Create": lambda client, deployment: send(client.create(deployment.workspace)).seconds,
}


def _list(client: Client, deployment: Deployment) -> float:
    send(client.rename(deployment.workspace))
    reply = send(client.folders(deployment.workspace))
    names = field_values(reply.body, "name")
    require(len(names) == deployment.workspace.folders, "folders are left out")
    return reply.seconds


def _members(client: Client, deployment: Deployment) -> float:
    send(client.rename(deployment.workspace))
    reply = send(client.details(deployment.workspace))
    emails = field_values(reply.body, "email")
    require(len(emails) == deployment.workspace.members, "members are left out")
    return reply.seconds


def _copy(deployment: Deployment) -> tuple[Workspace, float]:
    reply = send(
        TypedClient(deployment.port).call(deployment.workspace, "POST", "/clone", name="Copy")
    )
    copy = replace(deployment.workspace, id=json.loads(reply.body)["id"])
    require(_folder_count(deployment, copy) == copy.folders, "the clone is incomplete")
    return copy, reply.seconds


def _clone(_: Client, deployment: Deployment) -> float:
    return _copy(deployment)[1]


def _delete(client: Client, deployment: Deployment) -> float:
    copy, _ = _copy(deployment)
    root = "SELECT id FROM folders WHERE workspace_id = $1 AND parent_id IS NULL"
    reply = send(client.delete(copy, deployment.database.sql(root, copy.id)))
    require(_folder_count(deployment, copy) == 0, "folders are left behind")
    return reply.seconds


def _folder_count(deployment: Deployment, workspace: Workspace) -> int:
    query = "SELECT count(*) FROM folders WHERE workspace_id = $1"
    return int(deployment.database.sql(query, workspace.id))


def _p99_during_large_lists(
    client: Client, large: Workspace, other: Workspace, options: Options
) -> float:
    """Return the p99 of getting a folder in `other` while `large` is listed repeatedly.

    It runs one long load test, because a short one would overlap only part of a list.
    """
    with ThreadPoolExecutor(1) as thread:
        load = thread.submit(
            run_load, [client.get(other)], options.rounds * options.seconds, connections=4
        )
        while not load.done():
            send(client.rename(large))
            send(client.folders(large))
    return load.result().p99
