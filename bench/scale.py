"""Ours on a full server and an empty one, with ten times the data, and beside the release."""

import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

from bench import report
from bench.clients import Face, Typed, face_of, listed
from bench.data import Place, Store
from bench.load import drive, require, send
from bench.report import OURS, Plan, take_turns
from bench.servers import Lab

_FOLDERS, _MEMBERS, _WORKSPACES = 50_000, 5_000, 20_000
# Each clone and each deletion needs a copy of its own, so these are fewer.
_COPIED_FOLDERS = 10_000
_SMALL_CALLS_A_ROUND = 20


@dataclass
class Site:
    store: Store
    port: int
    place: Place

    def face(self, api: str) -> Face:
        return face_of(api, self.port)

    def with_place(self, folders: int, members: int = 1) -> "Site":
        return replace(self, place=self.store.place(folders, members))


Turn = Callable[[Face, Site], float]


def _site(lab: Lab, store: Store, folders: int, members: int, workspaces: int) -> Site:
    site = Site(store, lab.ours(store).port, store.place(folders, members))
    store.crowd(workspaces)
    return site


def run(lab: Lab, plan: Plan) -> None:
    empty = _site(lab, lab.store(), 20, 1, 0)
    full, old = (
        _site(lab, store, _FOLDERS, _MEMBERS, _WORKSPACES)
        for store in (lab.store(), lab.release_store())
    )
    tenth = full.with_place(_FOLDERS // 10, _MEMBERS // 10)
    copied = [full.with_place(_COPIED_FOLDERS), full.with_place(_COPIED_FOLDERS // 10)]
    copied.append(old.with_place(_COPIED_FOLDERS))
    others = full.with_place(20), old.with_place(20)
    for site in (empty, full, old):
        site.store.settle()
    against_release = []

    def compare(work: str, turn: Turn, sites: list[Site], rounds: int, target: float) -> None:
        """The sites are the large one, the small one, and the release's large one."""
        cells, old_cells = [], []
        for api in OURS[:1] if turn is _clone else OURS:
            turns = {str(n): partial(turn, site.face(api), site) for n, site in enumerate(sites)}
            large, small, release = take_turns(rounds, turns).values()
            verdict = report.judged(report.ratio(large, small), at_most=target)
            cells.append(f"{verdict} ({report.milliseconds(large)} / {report.milliseconds(small)})")
            old_cells.append(report.times_against_release(large, release))
        absent = ["no such call"] * (len(OURS) - len(cells))
        report.row(work, f"{target:g}", *cells, *absent)
        against_release.append([work, *old_cells, *absent])

    report.heading("Against a tenth of the data", "At most", *OURS)
    compare(f"List {_FOLDERS:,}, after a write", _list, [full, tenth, old], plan.rounds, 12)
    compare(f"{_MEMBERS:,} members, after a write", _members, [full, tenth, old], plan.rounds, 12)
    compare(f"Clone {_COPIED_FOLDERS:,}", _clone, copied, plan.rounds, 12)
    compare(f"Delete {_COPIED_FOLDERS:,}", _delete, copied, plan.rounds, 12)
    for site in (full, old):
        site.store.settle()

    report.heading(f"Among {_WORKSPACES:,} workspaces, against an empty server", "At most", *OURS)
    for work, turn in _SMALL_CALLS.items():
        compare(work, turn, [full, empty, old], plan.rounds * _SMALL_CALLS_A_ROUND, 1.3)

    report.heading(report.AGAINST_RELEASE, *OURS)
    for cells in against_release:
        report.row(*cells)

    columns = "Alone", "Beside the large list", report.AGAINST_RELEASE
    report.heading("p99 of small calls, 4 connections", *columns)
    for api in OURS:
        alone = drive([full.face(api).get(others[0].place)], plan.seconds, connections=4).p99
        ours, release = (
            [_beside_a_large_list(site.face(api), site.place, other.place, plan)]
            for site, other in zip((full, old), others, strict=True)
        )
        cells = [report.milliseconds([alone]), report.milliseconds(ours)]
        report.row(api, *cells, report.times_against_release(ours, release))


def _move(face: Face, site: Site) -> float:
    return sum(send(face.move(site.place, 19, parent)).seconds for parent in (3, 4)) / 2


_SMALL_CALLS: dict[str, Turn] = {
    "Get a folder": lambda face, site: send(face.get(site.place)).seconds,
    "Rename": lambda face, site: send(face.rename(site.place)).seconds,
    "Move": _move,
    "Create": lambda face, site: send(face.create(site.place)).seconds,
}


def _list(face: Face, site: Site) -> float:
    send(face.rename(site.place))
    reply = send(face.folders(site.place))
    require(len(listed(reply.body, "name")) == site.place.folders, "folders are left out")
    return reply.seconds


def _members(face: Face, site: Site) -> float:
    send(face.rename(site.place))
    reply = send(face.details(site.place))
    require(len(listed(reply.body, "email")) == site.place.members, "members are left out")
    return reply.seconds


def _copy(site: Site) -> tuple[Place, float]:
    reply = send(Typed(site.port).call(site.place, "POST", "/clone", name="Copy"))
    copy = replace(site.place, id=json.loads(reply.body)["id"])
    require(_folder_count(site, copy) == copy.folders, "the clone is incomplete")
    return copy, reply.seconds


def _clone(_: Face, site: Site) -> float:
    return _copy(site)[1]


def _delete(face: Face, site: Site) -> float:
    copy, _ = _copy(site)
    root = "SELECT id FROM folders WHERE workspace_id = $1 AND parent_id IS NULL"
    reply = send(face.delete(copy, site.store.sql(root, copy.id)))
    require(_folder_count(site, copy) == 0, "folders are left behind")
    return reply.seconds


def _folder_count(site: Site, place: Place) -> int:
    return int(site.store.sql("SELECT count(*) FROM folders WHERE workspace_id = $1", place.id))


def _beside_a_large_list(face: Face, large: Place, other: Place, plan: Plan) -> float:
    """One long turn, since a short one would meet only part of a list."""
    with ThreadPoolExecutor(1) as thread:
        load = thread.submit(drive, [face.get(other)], plan.rounds * plan.seconds, connections=4)
        while not load.done():
            send(face.rename(large))
            send(face.folders(large))
    return load.result().p99
