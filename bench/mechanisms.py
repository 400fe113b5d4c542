"""What each speed mechanism gains: a server that has it, against one that has it switched off."""

from collections.abc import Callable
from functools import partial

from bench import everyday, report, streams
from bench.clients import Typed
from bench.data import Place, Store
from bench.everyday import GET, MIX, RENAME, Contender, Work
from bench.load import send
from bench.report import Plan
from bench.servers import Lab, Process

# A mechanism that gains less than this on its row is not worth its code.
_LEAST_GAIN = 1.1
# A tenth is close to this machine's noise, so these rows get more rounds than others.
_ROUNDS_FACTOR = 6
_LARGE_LIST = 50_000


def run(lab: Lab, plan: Plan) -> None:
    store = lab.store()
    ours, small = lab.ours(store), everyday.furnish(store)
    large = store.place(folders=_LARGE_LIST)
    store.settle()
    rounds = plan.rounds * _ROUNDS_FACTOR

    def seconds_a_call(work: Work, places: list[Place], server: Process) -> float:
        return 1 / Contender(Typed(server.port), places, store).turn(work, plan.seconds).rate

    def large_list(server: Process) -> float:
        send(Typed(server.port).rename(large))
        return send(Typed(server.port).folders(large)).seconds

    measures: dict[str, Callable[[Process], float]] = {
        "Get a folder": partial(seconds_a_call, GET, small),
        "Mix": partial(seconds_a_call, MIX, small),
        "Rename": partial(seconds_a_call, RENAME, small),
        "Rename, all in one workspace": partial(seconds_a_call, RENAME, small[:1]),
        f"List {_LARGE_LIST:,} folders, after a write": large_list,
    }

    def row(mechanism: str, work: str, other: Process) -> None:
        turns = {"on": partial(measures[work], ours), "off": partial(measures[work], other)}
        report.take_turns(1, turns)  # To open connections and prepare statements.
        on, off = report.take_turns(rounds, turns).values()
        report.row(mechanism, work, report.judged(report.ratio(off, on), at_least=_LEAST_GAIN))
        other.stop()

    report.heading("Mechanism", "Work", f"Times as fast with it, at least {_LEAST_GAIN}")
    row("response-cache", "Mix", lab.ours(store, ANNOTATE_REPLY_CACHE_BYTES="0"))
    for mechanism, work in {
        "prefetched-snapshot": "Get a folder",
        "batch-loader": "Get a folder",
        "route-index": "Get a folder",
        "binder": "Mix",
        "own-pool": "Mix",
        "optimistic-attempts": "Rename",
        "write-locks": "Rename, all in one workspace",
        "updated-snapshot": "Rename, all in one workspace",
        "gc-settings": f"List {_LARGE_LIST:,} folders, after a write",
    }.items():
        row(mechanism, work, lab.ours(store, without=mechanism))
    _fan_out_row(lab, plan, store, ours)


def _fan_out_row(lab: Lab, plan: Plan, store: Store, ours: Process) -> None:
    on, off = (
        streams.measure(streams.Side(store, server), plan).seconds
        for server in (ours, lab.ours(store, without="fan-out"))
    )
    gain = report.judged(report.ratio(off, on), at_least=_LEAST_GAIN)
    report.row("fan-out", "An event reaches 1,000 streams", gain)
