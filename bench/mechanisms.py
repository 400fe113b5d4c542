"""Measures what each speed mechanism gains, against a server that has it switched off."""

from collections.abc import Callable
from functools import partial

from bench import everyday, report, streams
from bench.clients import TypedClient
from bench.data import Database, Workspace
from bench.everyday import GET, MIX, RENAME, Variant, Workload
from bench.load import send
from bench.report import Options
from bench.servers import Environment, Server

# A mechanism that gains less than this on its row is not worth its code.
_MIN_GAIN = 1.1
# A gain of 10% is close to the measurement noise, so this part runs more rounds than the others.
_ROUNDS_FACTOR = 6
_LARGE_LIST = 50_000
_UNCACHED_GET = "Get a folder, response cache off"


def run(env: Environment, options: Options) -> None:
    database = env.create_database()
    ours, small = env.start_server(database), everyday.seed(database)
    uncached = env.start_server(database, ANNOTATE_REPLY_CACHE_BYTES="0")
    large = database.create_workspace(folders=_LARGE_LIST)
    database.vacuum_and_checkpoint()
    rounds = options.rounds * _ROUNDS_FACTOR

    def seconds_per_call(workload: Workload, workspaces: list[Workspace], server: Server) -> float:
        variant = Variant(TypedClient(server.port), workspaces, database)
        return 1 / variant.measure(workload, options.seconds).rate

    def large_list(server: Server) -> float:
        send(TypedClient(server.port).rename(large))
        return send(TypedClient(server.port).folders(large)).seconds

    measure_by_label: dict[str, Callable[[Server], float]] = {
        "Get a folder": partial(seconds_per_call, GET, small),
        _UNCACHED_GET: partial(seconds_per_call, GET, small),
        "Mix": partial(seconds_per_call, MIX, small),
        "Rename": partial(seconds_per_call, RENAME, small),
        "Rename, all in one workspace": partial(seconds_per_call, RENAME, small[:1]),
        f"List {_LARGE_LIST:,} folders, after a write": large_list,
    }

    def row(mechanism: str, label: str, with_it: Server, without_it: Server) -> None:
        measures = {
            "on": partial(measure_by_label[label], with_it),
            "off": partial(measure_by_label[label], without_it),
        }
        report.interleave(1, measures)  # Warm up: open connections and prepare statements.
        on, off = report.interleave(rounds, measures).values()
        report.row(mechanism, label, report.check_target(report.ratio(off, on), at_least=_MIN_GAIN))

    report.heading("Mechanism", "Work", f"Times as fast with it, at least {_MIN_GAIN}")
    row("response-cache", "Mix", ours, uncached)
    for mechanism, label in {
        "prefetched-snapshot": "Get a folder",
        "batch-loader": "Get a folder",
        "route-index": "Get a folder",
        "binder": _UNCACHED_GET,
        "own-pool": _UNCACHED_GET,
        "optimistic-attempts": "Rename",
        "write-locks": "Rename, all in one workspace",
        "updated-snapshot": "Rename, all in one workspace",
        "gc-settings": f"List {_LARGE_LIST:,} folders, after a write",
    }.items():
        if label == _UNCACHED_GET:
            other = env.start_server(database, without=mechanism, ANNOTATE_REPLY_CACHE_BYTES="0")
            row(mechanism, label, uncached, other)
        else:
            row(mechanism, label, ours, other := env.start_server(database, without=mechanism))
        other.stop()
    _fan_out_row(env, options, database, ours)


def _fan_out_row(env: Environment, options: Options, database: Database, ours: Server) -> None:
    on, off = (
        streams.measure(streams.Deployment(database, server), options).seconds
        for server in (ours, env.start_server(database, without="fan-out"))
    )
    gain = report.check_target(report.ratio(off, on), at_least=_MIN_GAIN)
    report.row("fan-out", "An event reaches 1,000 streams", gain)
