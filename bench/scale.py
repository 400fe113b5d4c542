"""Ours beside itself: on a full server and an empty one, and with ten times the data."""

import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

from bench import report
from bench.calls import Legacy, Typed, listed
from bench.data import Place, Store
from bench.load import Call, drive, require, send
from bench.report import OURS, Plan, take_turns
from bench.servers import Lab

Face = Typed | Legacy


@dataclass
class Site:
    store: Store
    port: int
    place: Place

    def face(self, api: str) -> Face:
        return Typed(self.port) if api == "typed" else Legacy(self.port)


def _site(lab: Lab, folders: int, members: int, workspaces: int) -> Site:
    store = lab.store()
    site = Site(store, lab.ours(store).port, store.place(folders, members))
    store.crowd(workspaces)
    return site


def run(lab: Lab, plan: Plan) -> None:
    empty, full = _site(lab, 20, 1, 0), _site(lab, 100_000, 10_000, 100_000)
    tenth = replace(full, place=full.store.place(10_000, 1_000))
    for site in (empty, full):
        site.store.settle()

    def compare(work: str, turn: Callable[[Face, Site], float], small: Site, target: float) -> None:
        cells = []
        for api in OURS:
            if api == "legacy" and turn is _clone:
                cells.append("no such call")
                continue
            sites = {"small": small, "full": full}
            turns = {name: partial(turn, site.face(api), site) for name, site in sites.items()}
            times = take_turns(plan.rounds, turns)
            verdict = report.judged(report.ratio(times["full"], times["small"]), at_most=target)
            each = " / ".join(report.milliseconds(times[name]) for name in ("full", "small"))
            cells.append(f"{verdict} ({each})")
        report.row(work, f"{target:g}", *cells)

    def small_call(calls: Callable[[Face, Place], list[Call]], face: Face, site: Site) -> float:
        return 1 / drive(calls(face, site.place), max(plan.seconds // 2, 1), connections=1).rate

    report.heading("100,000 folders or 10,000 members, against a tenth", "At most", *OURS)
    compare("List, after a write", _list, tenth, 12)
    compare("All members, after a write", _members, tenth, 12)
    compare("Clone", _clone, tenth, 12)
    compare("Delete", _delete, tenth, 12)
    full.store.settle()

    report.heading("Small calls, 4 connections", "p99 alone", "p99 beside the large list")
    for api in OURS:
        _beside_a_large_list(api, full, tenth.place, plan)

    report.heading("One call on a full server, against an empty one", "At most", *OURS)
    for work, calls in _SMALL_CALLS.items():
        compare(work, partial(small_call, calls), empty, 1.3)


_SMALL_CALLS: dict[str, Callable[[Face, Place], list[Call]]] = {
    "Get a folder": lambda face, place: [face.get(place)],
    "Rename": lambda face, place: [face.rename(place)],
    "Move": lambda face, place: [face.move(place, 19, parent) for parent in (3, 4)],
    "Create": lambda face, place: [face.create(place)],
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
    site.store.settle()
    reply = send(Typed(site.port).call(site.place, "POST", "/clone", name="Copy"))
    copy = replace(site.place, id=json.loads(reply.body)["id"])
    require(_folder_count(site, copy) == copy.folders, "the clone is incomplete")
    return copy, reply.seconds


def _clone(_: Face, site: Site) -> float:
    copy, seconds = _copy(site)
    send(Typed(site.port).call(copy, "DELETE"))
    return seconds


def _delete(face: Face, site: Site) -> float:
    copy, _ = _copy(site)
    site.store.settle()
    root = "SELECT id FROM folders WHERE workspace_id = $1 AND parent_id IS NULL"
    reply = send(face.delete(copy, site.store.sql(root, copy.id)))
    require(_folder_count(site, copy) == 0, "folders are left behind")
    return reply.seconds


def _folder_count(site: Site, place: Place) -> int:
    return int(site.store.sql("SELECT count(*) FROM folders WHERE workspace_id = $1", place.id))


def _beside_a_large_list(api: str, site: Site, other: Place, plan: Plan) -> None:
    face = site.face(api)

    def small_calls() -> float:
        return drive([face.get(other)], plan.seconds, connections=4).p99

    def beside() -> float:
        with ThreadPoolExecutor(1) as thread:
            load = thread.submit(small_calls)
            while not load.done():
                send(face.rename(site.place))
                send(face.folders(site.place))
        return load.result()

    p99 = take_turns(plan.rounds, {"alone": small_calls, "beside": beside})
    report.row(api, *map(report.milliseconds, p99.values()))
