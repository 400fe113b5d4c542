"""Everyday work, beside PocketBase and the release."""

from functools import partial

from bench import everyday, report
from bench.clients import Legacy, Signed, Typed
from bench.everyday import DOCUMENTS, FOLDERS, GET, MIX, RENAME, Contender
from bench.load import Load
from bench.pocketbase import PocketBase
from bench.report import Plan
from bench.servers import Lab
from bench.shares_and_trash import LivedIn

# Each row's work, and how many times PocketBase's rate ours should reach.
_ROWS = {
    "List 20 folders": (FOLDERS, 1.5),
    "Get a folder": (GET, 0.8),
    "List 20 documents": (DOCUMENTS, 1.0),
    "Rename": (RENAME, 0.6),
    "Mix": (MIX, 1.2),
}
_OURS, _PEER, _RELEASE = "Ours", "PocketBase", "Release"
_LEGACY, _OLD_LEGACY = "Legacy, HMAC", "Release, legacy"
_VARIANTS = ("Kept replies off", "RFC 9421", _LEGACY, "Shares and trash")

Results = dict[str, dict[str, list[Load]]]


def run_peer(lab: Lab, plan: Plan) -> None:
    _against_peer(_measure(_pair(lab), plan))


def run(lab: Lab, plan: Plan) -> None:
    contenders = _pair(lab)
    results = _measure(contenders | _variants(lab, contenders[_OURS]) | _releases(lab), plan)
    _against_peer(results)

    report.heading("Times PocketBase's rate", *_VARIANTS)
    for row, loads in results.items():
        report.row(row, *(_variant(loads, name) for name in _VARIANTS))

    report.heading(report.AGAINST_RELEASE, *report.OURS)
    for row, loads in results.items():
        pairs = [(_OURS, _RELEASE), (_LEGACY, _OLD_LEGACY)]
        report.row(row, *(report.rates_against_release(loads[a], loads[b]) for a, b in pairs))


def _pair(lab: Lab) -> dict[str, Contender]:
    store = lab.store()
    typed, places = Typed(lab.ours(store).port), everyday.furnish(store)
    peer = PocketBase(lab, typed, places)
    return {_OURS: Contender(typed, places, store), _PEER: Contender(peer, places, None)}


def _variants(lab: Lab, ours: Contender) -> dict[str, Contender]:
    assert ours.store
    assert isinstance(ours.face, Typed)
    store, port = ours.store, ours.face.port
    unkept = Typed(lab.ours(store, ANNOTATE_REPLY_CACHE_BYTES="0").port)
    lived_in = LivedIn(store, ours.face)
    variants = [
        Contender(unkept, ours.places, store, skips=[RENAME]),
        Contender(Signed(port), ours.places, store),
        Contender(Legacy(port), ours.places, store),
        Contender(lived_in, lived_in.places, store, skips=[RENAME]),
    ]
    return dict(zip(_VARIANTS, variants, strict=True))


def _releases(lab: Lab) -> dict[str, Contender]:
    store, process = lab.release()
    places = everyday.furnish(store)
    return {
        _RELEASE: Contender(Typed(process.port), places, store),
        _OLD_LEGACY: Contender(Legacy(process.port), places, store),
    }


def _measure(contenders: dict[str, Contender], plan: Plan) -> Results:
    for store in {each.store for each in contenders.values() if each.store}:
        store.settle()
    for each in contenders.values():  # To open connections and prepare statements.
        each.turn(MIX, 1)

    def seconds(name: str) -> int:
        """The pair that the targets rest on gets longer turns."""
        return plan.seconds * (2 if name in (_OURS, _PEER) else 1)

    results = {}
    for row, (work, _) in _ROWS.items():
        able = {name: each for name, each in contenders.items() if work not in each.skips}
        turns = {name: partial(each.turn, work, seconds(name)) for name, each in able.items()}
        results[row] = report.take_turns(plan.rounds, turns)
    return results


def _against_peer(results: Results) -> None:
    report.heading("Work", _OURS, _PEER, "Target", "Times its rate")
    for row, loads in results.items():
        ours, peer, target = loads[_OURS], loads[_PEER], _ROWS[row][1]
        cells = (f"{report.rate(each)}, p99 {report.p99(each)}" for each in (ours, peer))
        verdict = report.judged(report.rate_ratio(ours, peer), at_least=target)
        report.row(row, *cells, f"{target:g}", verdict)


def _variant(loads: dict[str, list[Load]], name: str) -> str:
    if name not in loads:
        return ""
    return f"{report.rate_ratio(loads[name], loads[_PEER]):.2f} ({report.rate(loads[name])})"
