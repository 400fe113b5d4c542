"""Compares the throughput of the everyday workloads with PocketBase's and the latest release's."""

from functools import partial

from bench import everyday, report
from bench.clients import LegacyClient, SignedClient, TypedClient
from bench.everyday import DOCUMENTS, FOLDERS, GET, MIX, RENAME, Variant
from bench.load import LoadResult
from bench.pocketbase import PocketBase
from bench.report import Options
from bench.servers import Environment
from bench.shares_and_trash import SharesAndTrashClient

# Each row's workload, and its target as a multiple of PocketBase's rate.
_ROWS = {
    "List 20 folders": (FOLDERS, 1.5),
    "Get a folder": (GET, 0.8),
    "List 20 documents": (DOCUMENTS, 1.0),
    "Rename": (RENAME, 0.6),
    "Mix": (MIX, 1.2),
}
_OURS, _PEER, _RELEASE = "Ours", "PocketBase", "Release"
_LEGACY, _RELEASE_LEGACY = "Legacy, HMAC", "Release, legacy"
_CONFIGURATIONS = ("Response cache off", "RFC 9421", _LEGACY, "Shares and trash")

# The result of each round, by row and then by variant.
Results = dict[str, dict[str, list[LoadResult]]]


def run_peer(env: Environment, options: Options) -> None:
    _print_against_peer(_measure(_ours_and_peer(env), options))


def run(env: Environment, options: Options) -> None:
    variants = _ours_and_peer(env)
    results = _measure(
        variants | _configurations(env, variants[_OURS]) | _release_variants(env), options
    )
    _print_against_peer(results)

    report.heading("Times PocketBase's rate", *_CONFIGURATIONS)
    for row, loads in results.items():
        report.row(row, *(_configuration_cell(loads, name) for name in _CONFIGURATIONS))

    report.heading(report.AGAINST_RELEASE, *report.APIS)
    for row, loads in results.items():
        pairs = [(_OURS, _RELEASE), (_LEGACY, _RELEASE_LEGACY)]
        report.row(row, *(report.rates_against_release(loads[a], loads[b]) for a, b in pairs))


def _ours_and_peer(env: Environment) -> dict[str, Variant]:
    database = env.create_database()
    typed, workspaces = TypedClient(env.start_server(database).port), everyday.seed(database)
    peer = PocketBase(env, typed, workspaces)
    return {_OURS: Variant(typed, workspaces, database), _PEER: Variant(peer, workspaces, None)}


def _configurations(env: Environment, ours: Variant) -> dict[str, Variant]:
    """Return the variants that each differ from `ours` in one way: cache, signing, API or data."""
    assert ours.database
    assert isinstance(ours.client, TypedClient)
    database, port = ours.database, ours.client.port
    uncached = TypedClient(env.start_server(database, ANNOTATE_REPLY_CACHE_BYTES="0").port)
    shares_and_trash = SharesAndTrashClient(database, ours.client)
    configurations = [
        Variant(uncached, ours.workspaces, database, skips=[RENAME]),
        Variant(SignedClient(port), ours.workspaces, database),
        Variant(LegacyClient(port), ours.workspaces, database),
        Variant(shares_and_trash, shares_and_trash.workspaces, database, skips=[RENAME]),
    ]
    return dict(zip(_CONFIGURATIONS, configurations, strict=True))


def _release_variants(env: Environment) -> dict[str, Variant]:
    database, server = env.start_release()
    workspaces = everyday.seed(database)
    return {
        _RELEASE: Variant(TypedClient(server.port), workspaces, database),
        _RELEASE_LEGACY: Variant(LegacyClient(server.port), workspaces, database),
    }


def _measure(variants: dict[str, Variant], options: Options) -> Results:
    for database in {each.database for each in variants.values() if each.database}:
        database.vacuum_and_checkpoint()
    for each in variants.values():  # Warm up: open connections and prepare statements.
        each.measure(MIX, 1)

    def seconds(name: str) -> int:
        """The targets compare ours with PocketBase, so those two run for twice as long."""
        return options.seconds * (2 if name in (_OURS, _PEER) else 1)

    results = {}
    for row, (workload, _) in _ROWS.items():
        included = {name: each for name, each in variants.items() if workload not in each.skips}
        measures = {
            name: partial(each.measure, workload, seconds(name)) for name, each in included.items()
        }
        results[row] = report.interleave(options.rounds, measures)
    return results


def _print_against_peer(results: Results) -> None:
    report.heading("Work", _OURS, _PEER, "Target", "Times its rate")
    for row, loads in results.items():
        ours, peer, target = loads[_OURS], loads[_PEER], _ROWS[row][1]
        cells = (f"{report.rate(each)}, p99 {report.p99(each)}" for each in (ours, peer))
        verdict = report.check_target(report.rate_ratio(ours, peer), at_least=target)
        report.row(row, *cells, f"{target:g}", verdict)


def _configuration_cell(loads: dict[str, list[LoadResult]], name: str) -> str:
    if name not in loads:
        return ""
    return f"{report.rate_ratio(loads[name], loads[_PEER]):.2f} ({report.rate(loads[name])})"
