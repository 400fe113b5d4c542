"""Measures the CPU time of a call, and the disk space of a folder and of an event."""

from statistics import median

from bench import everyday, report
from bench.clients import TypedClient
from bench.cpu_time import CpuMeter, CpuSeconds
from bench.everyday import FOLDERS, MIX, RENAME, Variant, Workload
from bench.report import Options
from bench.servers import Environment

_ROWS = {"A cached list": FOLDERS, "Rename": RENAME, "Mix": MIX}
_BYTES_PER_ROW = "SELECT pg_total_relation_size('{0}') / count(*) FROM {0}"


def run(env: Environment, options: Options) -> None:
    database = env.create_database()
    worker = env.start_server(database)
    ours = Variant(TypedClient(worker.port), everyday.seed(database), database)
    database.vacuum_and_checkpoint()
    ours.measure(MIX, 1)  # Warm up: open connections.

    def cost(workload: Workload) -> CpuSeconds:
        meter = CpuMeter(worker, database)
        calls = ours.measure(workload, 2 * options.seconds).requests
        return CpuSeconds(*(seconds / calls for seconds in meter.read()))

    report.heading("Processor time of a call", "PostgreSQL", "Worker")
    for row, workload in _ROWS.items():
        rounds = [cost(workload) for _ in range(options.rounds)]
        report.row(row, *(f"{median(each) * 1000:.2f} ms" for each in zip(*rounds, strict=True)))

    database.sql("VACUUM FULL folders, events")  # Drop the dead rows that the renames left.
    creates = [TypedClient(worker.port).create(workspace) for workspace in ours.workspaces]
    database.run_load(creates, 10 * options.seconds)
    report.heading("With its indexes", "Bytes")
    for row, table in {"A folder": "folders", "An event": "events"}.items():
        report.row(row, f"{database.sql(_BYTES_PER_ROW.format(table)):,}")
