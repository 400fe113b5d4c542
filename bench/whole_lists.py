"""Legacy `listDocuments.php` of 200,000 beside the release, and what it does to small calls."""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from bench import report
from bench.clients import Legacy, Typed
from bench.data import Place, Store
from bench.load import Call, drive, require, send
from bench.report import Plan, take_turns
from bench.servers import Lab, Process

_DOCUMENTS = 200_000
_CONNECTIONS = 4
# A turn of small calls must outlast a list, to meet the sending of its reply too.
_TURN_FACTOR = 3


def run(lab: Lab, plan: Plan) -> None:
    store = lab.store()
    ours = lab.ours(store, ANNOTATE_REPLY_CACHE_BYTES="0")
    old_store, release = lab.release()
    with ThreadPoolExecutor(2) as threads:
        (large, small), (old_large, _) = threads.map(_furnish, (store, old_store))
    whole = Legacy(ours.port).documents(large)
    bodies: set[bytes] = set()

    def seconds(call: Call) -> float:
        reply = send(call)
        bodies.add(reply.body)
        require(len(bodies) == 1, "the replies differ")
        return reply.seconds

    turns = {
        "ours": partial(seconds, whole),
        "release": partial(seconds, Legacy(release.port).documents(old_large)),
    }
    now, before = take_turns(plan.rounds, turns).values()
    require(len(json.loads(*bodies)[0]) == _DOCUMENTS, "documents are left out")
    report.heading(f"`listDocuments.php` of {_DOCUMENTS:,}, no kept reply", "Target", "Result")
    report.row(report.AGAINST_RELEASE, "", report.times_against_release(now, before))
    peaks = f"{_peak(ours)} against {_peak(release)}"

    def p99_alone() -> float:
        get = Typed(ours.port).get(small)
        return drive([get], _TURN_FACTOR * plan.seconds, _CONNECTIONS).p99

    def p99_beside() -> float:
        with ThreadPoolExecutor(1) as thread:
            p99 = thread.submit(p99_alone)
            while not p99.done():
                send(whole)
        return p99.result()

    drive([Typed(ours.port).get(small)], 1, 2 * _CONNECTIONS)  # To open connections.
    beside, alone = take_turns(plan.rounds, {"beside": p99_beside, "alone": p99_alone}).values()
    verdict = report.judged(report.ratio(beside, alone), at_most=5)
    times = f"{report.milliseconds(beside)} / {report.milliseconds(alone)}"
    work = f"p99 of getting a folder, {_CONNECTIONS} connections, beside it / alone"
    report.row(work, "at most 5", f"{verdict} ({times})")
    report.row("A worker's peak memory, against the release's", "", peaks)


def _furnish(store: Store) -> tuple[Place, Place]:
    large, small = store.places(2)
    store.documents(large, _DOCUMENTS, inside=[None, *range(large.folders)])
    store.settle()
    return large, small


def _peak(process: Process) -> str:
    return f"{process.megabytes():,.0f} MB"
