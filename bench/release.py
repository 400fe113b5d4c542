"""Less common work, beside the release."""

from collections.abc import Callable
from functools import partial

from bench import report
from bench.clients import Face, face_of, listed
from bench.data import Place, Store
from bench.load import Call, Load, require, send
from bench.report import OURS, Plan, take_turns
from bench.servers import Lab, Process

_WORKSPACES = 16
_LEAVES = range(8, 20)

_WRITES: dict[str, Callable[[Face, list[Place]], list[Call]]] = {
    "Move": lambda face, places: [
        face.move(place, leaf, to) for to in (3, 4) for leaf in _LEAVES for place in places
    ],
    "Create": lambda face, places: [face.create(place) for place in places],
    "Create, one workspace": lambda face, places: [face.create(places[0])],
}


class Side:
    """Today's code or the release, with the same data."""

    def __init__(self, store: Store, process: Process) -> None:
        self.process, self._store = process, store
        self._places = store.places(_WORKSPACES, members=50)
        self._large = store.place(folders=10_000)
        store.settle()

    def details(self, api: str, seconds: int) -> Load:
        calls = [self._face(api).details(place) for place in self._places]
        for place, call in zip(self._places, calls, strict=True):
            self._check(place, send(call).body, "email", "members")
        return self._store.drive(calls, seconds)

    def folders(self, api: str, *, large: bool, after_write: bool) -> float:
        place = self._large if large else self._places[0]
        if after_write:
            send(self._face(api).rename(place))
        reply = send(self._face(api).folders(place))
        self._check(place, reply.body, "name", "folders")
        return reply.seconds

    def write(self, api: str, work: str, seconds: int) -> Load:
        # The leaves start where no move sends them, so that every move is a change.
        for place in self._places:
            leaves = [place.folder(number) for number in _LEAVES]
            reset = "UPDATE folders SET parent_id = $1 WHERE id = ANY($2)"
            self._store.sql(reset, place.folder(2), leaves)
        return self._store.drive(_WRITES[work](self._face(api), self._places), seconds)

    def _face(self, api: str) -> Face:
        return face_of(api, self.process.port)

    def _check(self, place: Place, body: bytes, field: str, table: str) -> None:
        stored = f"SELECT array_agg({field}) FROM {table} WHERE workspace_id = $1"
        require(listed(body, field) == sorted(self._store.sql(stored, place.id)), "a wrong list")


def run(lab: Lab, plan: Plan) -> None:
    store = lab.store()
    sides = {"ours": Side(store, lab.ours(store)), "release": Side(*lab.release())}

    def loads(work: str, turn: Callable[[Side, str], Load]) -> None:
        cells = []
        for api in OURS:
            turns = {name: partial(turn, side, api) for name, side in sides.items()}
            cells.append(report.rates_against_release(*take_turns(plan.rounds, turns).values()))
        report.row(work, *cells)

    def lists(work: str, calls: int, **how: bool) -> None:
        cells = []
        for api in OURS:
            turns = {name: partial(side.folders, api, **how) for name, side in sides.items()}
            take_turns(1, turns)
            times = take_turns(plan.rounds * calls, turns)
            cells.append(report.times_against_release(*times.values()))
        report.row(work, *cells)

    for side in sides.values():  # To open connections.
        side.details("typed", 1)
    report.heading(report.AGAINST_RELEASE, *OURS)
    loads("Details, 50 members", partial(Side.details, seconds=plan.seconds))
    lists("List 20, after a write", 20, large=False, after_write=True)
    lists("List 10,000, after a write", 3, large=True, after_write=True)
    lists("List 10,000, unchanged", 5, large=True, after_write=False)
    for work in _WRITES:
        loads(work, partial(Side.write, work=work, seconds=plan.seconds))

    report.heading("Memory of a worker", *sides)
    report.row("Peak", *(f"{side.process.megabytes():.0f} MB" for side in sides.values()))
