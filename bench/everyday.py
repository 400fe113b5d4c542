"""The five everyday workloads, the small workspaces they run in, and how one is measured."""

import json
import random
from collections.abc import Collection
from dataclasses import dataclass
from typing import Protocol

from bench.clients import field_values
from bench.data import Database, Workspace
from bench.load import Call, LoadResult, require, run_load, send

WORKSPACES = 16
SIZE = 20
# Sets how many calls are prepared. At a higher rate wrk would start the list again, and the
# repeated single-use calls would fail.
_MAX_CALLS_PER_SECOND = 6400

# A workload says how many of every ten calls are of each kind. A kind names a method of `Client`.
FOLDERS, GET, DOCUMENTS = {"folders": 10}, {"get": 10}, {"documents": 10}
RENAME = {"rename": 10}
MIX = {"folders": 4, "documents": 3, "get": 2, "rename": 1}

Workload = dict[str, int]


class Client(Protocol):
    def folders(self, workspace: Workspace) -> Call: ...
    def documents(self, workspace: Workspace) -> Call: ...
    def get(self, workspace: Workspace) -> Call: ...
    def rename(self, workspace: Workspace) -> Call: ...


def seed(database: Database) -> list[Workspace]:
    workspaces = database.create_workspaces(WORKSPACES, folders=SIZE)
    for workspace in workspaces:
        database.add_documents(workspace, SIZE, inside=range(SIZE))
    return workspaces


@dataclass(frozen=True)
class Variant:
    """One side of a comparison: a client for some server, and the workspaces that it calls."""

    client: Client
    workspaces: list[Workspace]
    # The database in which to check that writes left events. PocketBase records none.
    database: Database | None
    # The workloads that a comparison leaves out for this variant.
    skips: Collection[Workload] = ()

    def measure(self, workload: Workload, seconds: int) -> LoadResult:
        before = self._check_lists()
        run = self.database.run_load if self.database else run_load
        load = run(self._calls(workload, seconds), seconds)
        if "rename" in workload:
            require(self._check_lists() != before, "the lists do not show the renames")
        return load

    def _calls(self, workload: Workload, seconds: int) -> list[Call]:
        """Return the calls for one load test, shuffled in the same way for every variant."""

        def repeated(kind: str, workspace: Workspace, count: int) -> list[Call]:
            def build() -> Call:
                call: Call = getattr(self.client, kind)(workspace)
                return call._replace(kind=kind)

            call = build()
            return [build() if call.is_single_use else call for _ in range(count)]

        per_tenth = _MAX_CALLS_PER_SECOND * seconds // (10 * len(self.workspaces))
        calls = [
            call
            for kind, tenths in workload.items()
            for workspace in self.workspaces
            for call in repeated(kind, workspace, tenths * per_tenth)
        ]
        random.Random(0).shuffle(calls)
        return calls

    def _check_lists(self) -> list[list[str]]:
        """Check each workspace's lists of folders and documents, and return its folders' names."""
        names = []
        for workspace in self.workspaces:
            folders = send(self.client.folders(workspace))
            documents = send(self.client.documents(workspace))
            expected = sorted(workspace.folder(number) for number in range(SIZE))
            actual = sorted(each.replace("/", "_") for each in field_values(folders.body, "id"))
            require(actual == expected, f"a wrong list of folders: {actual}")
            require(_document_count(documents.body) == SIZE, "a wrong list of documents")
            names.append(field_values(folders.body, "name"))
        return names


def _document_count(body: bytes) -> int:
    documents = json.loads(body)
    return len(documents["items"] if isinstance(documents, dict) else documents[0])
