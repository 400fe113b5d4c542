"""Ours beside plain, floor and Kinto."""

import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

from bench import report
from bench.calls import Kinto, Legacy, Typed, listed
from bench.data import Place
from bench.load import Call, Load, drive, require, send
from bench.report import OURS, Plan, take_turns
from bench.servers import Lab

_WORKSPACES = 16
_LEAVES = range(8, 20)
_SINGLE_CALLS_PER_ROUND = 3

Targets = dict[str, float]


class Comparison:
    def __init__(self, lab: Lab, plan: Plan) -> None:
        self._plan = plan
        self._store = store = lab.store()
        ours = lab.ours(store)
        self._read = [store.place(members=50) for _ in range(_WORKSPACES)]
        self._written = [store.place() for _ in range(_WORKSPACES)]
        self._large = store.place(folders=10_000)
        self._processes = {
            "ours": ours,
            "plain": lab.fastapi("plain", store),
            "tuned": lab.fastapi("tuned", store),
            "floor": lab.fastapi("floor", store),
            "Kinto": lab.kinto(store, [*self._read, *self._written, self._large]),
        }
        ports = {name: process.port for name, process in self._processes.items()}
        self._faces: dict[str, Any] = {
            "typed": Typed(ours.port),
            "legacy": Legacy(ours.port),
            "plain": Typed(ports["plain"]),
            "tuned": Typed(ports["tuned"]),
            "floor": Typed(ports["floor"]),
            "Kinto": Kinto(ports["Kinto"]),
        }
        self._ratios: list[tuple[str, ...]] = []
        store.settle()

    def run(self) -> None:
        report.heading("Work", *self._faces)
        self._reads(
            "List 20 folders", "folders", {"plain": 4, "tuned": 4, "floor": 0.6, "Kinto": 6}
        )
        self._reads("Details, 50 members", "details", {"plain": 4, "floor": 0.6})
        self._reads_after_writes()
        self._large_list(
            "List 10,000, after a write", {"plain": 5, "tuned": 5, "Kinto": 2}, after_write=True
        )
        self._large_list("List 10,000, unchanged", {"plain": 20, "tuned": 20}, after_write=False)
        places = self._written
        self._writes("Rename", lambda face: [face.rename(place) for place in places])
        self._writes(
            "Move",
            lambda face: [face.move(p, n, to) for to in (3, 4) for n in _LEAVES for p in places],
        )
        self._writes("Create", lambda face: [face.create(place) for place in places], "Kinto")
        self._writes("Create, one workspace", lambda face: [face.create(places[0])], target=0)
        peaks = {name: f"{each.megabytes():.0f} MB" for name, each in self._processes.items()}
        report.row("Peak memory", *(peaks.get(name, peaks["ours"]) for name in self._faces))

        report.heading("Work", "Times as fast as", "Target", *OURS)
        for cells in self._ratios:
            report.row(*cells)

    def _reads(self, work: str, method: str, targets: Targets) -> None:
        def turn(name: str) -> Load:
            calls = [getattr(self._faces[name], method)(place) for place in self._read]
            for place, call in zip(self._read, calls, strict=True):
                self._check(place, send(call).body, method)
            return drive(calls, self._plan.seconds)

        self._loads(work, turn, targets)

    def _reads_after_writes(self) -> None:
        """What a small read costs when no kept reply can serve it."""

        def turn(name: str) -> float:
            return median(self._timed_list(name, self._written[0], True) for _ in range(100))

        self._timings("List 20, after a write", turn, self._plan.rounds, {"plain": 0, "floor": 0})

    def _large_list(self, work: str, targets: Targets, *, after_write: bool) -> None:
        for name in self._faces:
            self._timed_list(name, self._large, after_write=False)
        turn = partial(self._timed_list, place=self._large, after_write=after_write)
        self._timings(work, turn, self._plan.rounds * _SINGLE_CALLS_PER_ROUND, targets)

    def _timed_list(self, name: str, place: Place, after_write: bool) -> float:
        if after_write:
            send(self._faces["Kinto" if name == "Kinto" else "typed"].rename(place))
        reply = send(self._faces[name].folders(place))
        if name == "Kinto":  # Its copy is renamed apart from ours.
            require(len(listed(reply.body, "name")) == place.folders, "Kinto left records out")
        else:
            self._check(place, reply.body, "folders")
        return reply.seconds

    def _writes(
        self, work: str, calls: Callable[[Any], list[Call]], also: str = "", target: float = 1.2
    ) -> None:
        def turn(name: str) -> Load:
            # The leaves start where no move sends them, so that every move is a change.
            for place in self._written:
                leaves = [place.folder(number) for number in _LEAVES]
                reset = "UPDATE folders SET parent_id = $1 WHERE id = ANY($2)"
                self._store.sql(reset, place.folder(2), leaves)
            count = "SELECT sum(revision) FROM workspaces"
            before = self._store.sql(count)
            load = drive(calls(self._faces[name]), self._plan.seconds)
            time.sleep(0.2)  # For the requests that wrk left in flight.
            recorded = self._store.sql(count) - before
            require(name == "Kinto" or recorded >= load.requests, f"{name} recorded too few events")
            return load

        self._loads(work, turn, {"plain": target} | ({also: 0} if also else {}))

    def _check(self, place: Place, body: bytes, method: str) -> None:
        field, table = ("name", "folders") if method == "folders" else ("email", "members")
        stored = f"SELECT array_agg({field}) FROM {table} WHERE workspace_id = $1"
        require(listed(body, field) == sorted(self._store.sql(stored, place.id)), "a wrong list")

    def _loads(self, work: str, turn: Callable[[str], Load], targets: Targets) -> None:
        turns = {name: partial(turn, name) for name in (*OURS, *targets)}
        take_turns(1, turns)  # To open connections and fill caches.
        loads = take_turns(self._plan.rounds, turns)
        rates = {name: [load.rate for load in each] for name, each in loads.items()}
        cells = {
            name: f"{median(rates[name]):,.0f}/s, p99 {report.milliseconds([x.p99 for x in each])}"
            for name, each in loads.items()
        }
        self._record(work, cells, rates, targets)

    def _timings(
        self, work: str, turn: Callable[[str], float], rounds: int, targets: Targets
    ) -> None:
        times = take_turns(rounds, {name: partial(turn, name) for name in self._faces})
        rates = {name: [1 / seconds for seconds in each] for name, each in times.items()}
        cells = {name: report.milliseconds(each) for name, each in times.items()}
        self._record(work, cells, rates, targets)

    def _record(
        self, work: str, cells: dict[str, str], rates: dict[str, list[float]], targets: Targets
    ) -> None:
        report.row(work, *(cells.get(name, "") for name in self._faces))
        for rival, target in targets.items():
            ratios = (report.ratio(rates[name], rates[rival]) for name in OURS)
            verdicts = (report.judged(value, at_least=target) for value in ratios)
            self._ratios.append((work, rival, f"{target:g}" if target else "", *verdicts))
