"""What a call costs in processor time, and a folder on disk."""

from statistics import median

from bench import everyday, report
from bench.clients import Typed
from bench.cpu_time import Meter, Seconds
from bench.everyday import FOLDERS, MIX, RENAME, Contender, Work
from bench.report import Plan
from bench.servers import Lab

_ROWS = {"A kept list": FOLDERS, "Rename": RENAME, "Mix": MIX}
_BYTES_A_ROW = "SELECT pg_total_relation_size('{0}') / count(*) FROM {0}"


def run(lab: Lab, plan: Plan) -> None:
    store = lab.store()
    worker = lab.ours(store)
    ours = Contender(Typed(worker.port), everyday.furnish(store), store)
    store.settle()
    ours.turn(MIX, 1)  # To open connections.

    def cost(work: Work) -> Seconds:
        meter = Meter(worker, store)
        calls = ours.turn(work, 2 * plan.seconds).requests
        return Seconds(*(seconds / calls for seconds in meter.read()))

    report.heading("Processor time of a call", "PostgreSQL", "Worker")
    for row, work in _ROWS.items():
        rounds = [cost(work) for _ in range(plan.rounds)]
        report.row(row, *(f"{median(each) * 1000:.2f} ms" for each in zip(*rounds, strict=True)))

    store.sql("VACUUM FULL folders, events")  # Of the rows that the renames left dead.
    store.drive([Typed(worker.port).create(place) for place in ours.places], 10 * plan.seconds)
    report.heading("With its indexes", "Bytes")
    for row, table in {"A folder": "folders", "An event": "events"}.items():
        report.row(row, f"{store.sql(_BYTES_A_ROW.format(table)):,}")
