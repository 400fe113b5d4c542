"""What mirrors add to a write to their master, beside the release."""

import json
from collections.abc import Callable

from bench import report
from bench.clients import Typed, face_of
from bench.data import Place, Store
from bench.load import Call, require, send
from bench.report import OURS, Plan
from bench.servers import Lab, Process

_MIRRORS = 100
_AT_MOST = 2
_CALLS = 30


class Side:
    """Today's code or the release, with a master and a workspace like it that has no mirror."""

    def __init__(self, store: Store, process: Process) -> None:
        self._port, self._typed = process.port, Typed(process.port)
        self._master, self._plain = store.places(2)
        self._mirror_ids = [self._add_mirror() for _ in range(_MIRRORS)]
        self._writes = 0
        store.settle()

    def renames(self, api: str) -> list[Callable[[], float]]:
        def rename(place: Place) -> float:
            self._writes += place is self._master
            return send(face_of(api, self._port).rename(place)).seconds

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


def run(lab: Lab, plan: Plan) -> None:
    store = lab.store()
    sides = {"Today": Side(store, lab.ours(store)), "The release": Side(*lab.release())}
    report.heading(
        f"A rename with {_MIRRORS} mirrors, times a plain one, at most {_AT_MOST}", *OURS
    )
    for name, side in sides.items():
        limit = _AT_MOST if name == "Today" else float("inf")
        cells = []
        for api in OURS:
            report.side_by_side(5, side.renames(api))  # To prepare statements.
            cells.append(report.side_by_side(plan.rounds * _CALLS, side.renames(api), limit))
        side.check_feeds()
        report.row(name, *cells)
