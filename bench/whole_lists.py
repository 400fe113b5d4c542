"""Times `listDocuments.php` of 200,000 against the release, and its effect on small calls."""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from bench import report
from bench.clients import LegacyClient, TypedClient
from bench.data import Database, Workspace
from bench.load import Call, require, run_load, send
from bench.report import Options, interleave
from bench.servers import Environment, Server

_DOCUMENTS = 200_000
_CONNECTIONS = 4
# The load test of small calls must outlast one list, to overlap the sending of its reply too.
_DURATION_FACTOR = 3


def run(env: Environment, options: Options) -> None:
    database = env.create_database()
    ours = env.start_server(database, ANNOTATE_REPLY_CACHE_BYTES="0")
    release_database, release = env.start_release(ANNOTATE_REPLY_CACHE_BYTES="0")
    with ThreadPoolExecutor(2) as threads:
        (large, small), (release_large, _) = threads.map(_seed, (database, release_database))
    whole = LegacyClient(ours.port).documents(large)
    bodies: set[bytes] = set()

    def seconds(call: Call) -> float:
        reply = send(call)
        bodies.add(reply.body)
        require(len(bodies) == 1, "the replies differ")
        return reply.seconds

    measures = {
        "ours": partial(seconds, whole),
        "release": partial(seconds, LegacyClient(release.port).documents(release_large)),
    }
    now, before = interleave(options.rounds, measures).values()
    require(len(json.loads(*bodies)[0]) == _DOCUMENTS, "documents are left out")
    report.heading(f"`listDocuments.php` of {_DOCUMENTS:,}, response cache off", "Target", "Result")
    report.row(report.AGAINST_RELEASE, "", report.times_against_release(now, before))
    peaks = f"{_peak(ours)} against {_peak(release)}"

    def p99_alone() -> float:
        get = TypedClient(ours.port).get(small)
        return run_load([get], _DURATION_FACTOR * options.seconds, _CONNECTIONS).p99

    def p99_beside() -> float:
        with ThreadPoolExecutor(1) as thread:
            p99 = thread.submit(p99_alone)
            while not p99.done():
                send(whole)
        return p99.result()

    # Warm up: open connections.
    run_load([TypedClient(ours.port).get(small)], 1, 2 * _CONNECTIONS)
    beside, alone = interleave(options.rounds, {"beside": p99_beside, "alone": p99_alone}).values()
    verdict = report.check_target(report.ratio(beside, alone), at_most=5)
    times = f"{report.milliseconds(beside)} / {report.milliseconds(alone)}"
    label = f"p99 of getting a folder, {_CONNECTIONS} connections, beside it / alone"
    report.row(label, "at most 5", f"{verdict} ({times})")
    report.row("A worker's peak memory, against the release's", "", peaks)


def _seed(database: Database) -> tuple[Workspace, Workspace]:
    large, small = database.create_workspaces(2)
    database.add_documents(large, _DOCUMENTS, inside=[None, *range(large.folders)])
    database.vacuum_and_checkpoint()
    return large, small


def _peak(server: Server) -> str:
    return f"{server.memory_mb():,.0f} MB"
