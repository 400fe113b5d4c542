"""What shares and restricted folders cost in a large workspace, beside a small one."""

import json
from functools import partial

from bench import report
from bench.clients import Typed
from bench.data import Place, Store
from bench.load import Call, require, seconds_of, send
from bench.report import Plan
from bench.servers import Lab
from bench.shared_workspace import PAGE, Divided, Reader

_CALLS_A_ROUND = 6

# Each read, and how many items it must give.
_READS = {
    "Get a folder": ("/folders/{}", None),
    "Get a document": ("/documents/{}d", None),
    "Page by parent": ("/folders?parent_id={}", 8),
    "Page of `top`": (f"/folders?parent_id=top&limit={PAGE}", None),
    "Flat page": (f"/folders?limit={PAGE}", PAGE),
}


def run(lab: Lab, plan: Plan) -> None:
    store = lab.store()
    typed = Typed(lab.ours(store, ANNOTATE_REPLY_CACHE_BYTES="0").port)
    for table in store.tables():
        store.sql(f"ALTER TABLE {table} SET (autovacuum_enabled = off)")
    large, small = Divided(store, typed, 100_000), Divided(store, typed, 1_000)
    _reads("With no statistics", typed, large, small, plan)
    store.settle()
    _reads("With statistics", typed, large, small, plan)
    _writes(store, typed, large, small, plan)


def _reads(title: str, typed: Typed, large: Divided, small: Divided, plan: Plan) -> None:
    def call(reader: Reader, path: str) -> Call:
        return typed.call(reader.place, "GET", path.format(reader.place.folder(reader.folder)))

    report.heading(f"{title}: large against small, at most 2", *_READS)
    for who in large.readers:
        cells = []
        for path, count in _READS.values():
            calls = [call(each.readers[who], path) for each in (large, small)]
            counts = {len(json.loads(send(each).body).get("items", "-")) for each in calls}
            require(counts == {count or max(counts)}, f"{who} gets {counts} items from {path}")
            turns = [partial(seconds_of, each) for each in calls]
            cells.append(report.side_by_side(plan.rounds * _CALLS_A_ROUND, turns, at_most=2))
        report.row(who, *cells)


def _writes(store: Store, typed: Typed, large: Divided, small: Divided, plan: Plan) -> None:
    def share(place: Place) -> Call:
        fields = {"folder_id": place.folder(1), "role_id": 2, "send_invitation": False}
        return typed.call(
            place, "POST", "/shares", email=f"member2.{place.id}@example.com", **fields
        )

    def restrict(place: Place) -> Call:
        return typed.call(place, "PATCH", f"/folders/{place.folder(1)}", restricted=True)

    def written(call: Call) -> str:
        before = store.sql("SELECT xid(pg_current_xact_id())::text::bigint")
        seconds = send(call).seconds
        newer = "SELECT count(*) FROM {} WHERE xmin::text::bigint > $1"
        rows = sum(store.sql(newer.format(table), before) for table in store.tables())
        return f"{rows} ({report.milliseconds([seconds])})"

    def delete_one(place: Place) -> float:
        folder_id = json.loads(send(typed.create(place)).body)["id"]
        return seconds_of(typed.delete(place, folder_id))

    places = large.place, small.place
    report.heading("Rows written", "37,449 folders", "585 folders")
    for work, call in {"Share": share, "Restrict": restrict}.items():
        report.row(work, *(written(call(place)) for place in places))
    report.heading("Large against small", "Times as long")
    turns = [partial(delete_one, place) for place in places]
    report.row("Delete an empty folder", report.side_by_side(plan.rounds * _CALLS_A_ROUND, turns))
