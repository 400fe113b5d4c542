"""A thousand open streams on one workspace: what they cost idle, and how soon an event arrives."""

import json
import selectors
import socket
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from bench import report
from bench.clients import Typed
from bench.cpu_time import Meter
from bench.data import Place, Store
from bench.load import require, send
from bench.report import Plan
from bench.servers import RELEASE, Lab, Process

_STREAMS = 1000
_OPENED_AT_ONCE = 50
_IDLE_SECONDS = 6
_PATIENCE_SECONDS = 60
_VIEWER_ROLE = 2

# Each member's secret is their address.
_TOKENS = """
    WITH readers AS (
        UPDATE members SET role_id = $2 WHERE workspace_id = $1 AND id > 1
        RETURNING account_id, email),
    minted AS (
        INSERT INTO tokens (id, secret_hash, signer_id, actor_id, expires_at)
        SELECT md5(email), sha256(convert_to(email, 'UTF8')), account_id, account_id,
               now() + interval '1 day' FROM readers)
    SELECT array_agg(email) FROM readers
"""
# Each member holds a restricted folder of their own, so no two have the same view.
_SHARES = """
    WITH walled AS (UPDATE folders SET restricted = true WHERE id = ANY($2)),
    counted AS (
        UPDATE workspaces SET divided_since = 0, last_share_id = cardinality($2) WHERE id = $1)
    INSERT INTO shares (
        workspace_id, id, kind, item_id, account_id, email, role_id, shared_by, since)
    SELECT $1, id - 1, 'folder', ($2::text[])[id - 1], account_id, email, role_id, email, 0
    FROM members WHERE workspace_id = $1 AND id > 1
"""


class Side(NamedTuple):
    store: Store
    server: Process


class Result(NamedTuple):
    # As a part of one core.
    idle: float
    seconds: list[float]


def run(lab: Lab, plan: Plan) -> None:
    store = lab.store()
    ours, release = Side(store, lab.ours(store)), Side(*lab.release())
    report.heading(
        f"{_STREAMS:,} streams on one workspace",
        "Idle, % of a core: under 5",
        f"The same on {RELEASE}",
        f"An event reaches all: {report.AGAINST_RELEASE.lower()}",
    )
    theirs = measure(release, plan, one_token=True)
    _row("One token", measure(ours, plan, one_token=True), theirs)
    theirs = measure(release, plan)
    _row("A member and a token each", measure(ours, plan), theirs)
    theirs = measure(release, plan, shares=True)
    _row("And a share each", measure(ours, plan, shares=True), theirs)


def _row(title: str, ours: Result, theirs: Result) -> None:
    idle = report.judged(ours.idle * 100, at_most=5), f"{theirs.idle * 100:.2f}"
    report.row(title, *idle, report.times_against_release(ours.seconds, theirs.seconds))


def measure(side: Side, plan: Plan, *, one_token: bool = False, shares: bool = False) -> Result:
    store, typed = side.store, Typed(side.server.port)
    place = store.place(members=_STREAMS + 1)
    tokens = store.sql(_TOKENS, place.id, _VIEWER_ROLE)
    if shares:
        store.sql(_SHARES, place.id, [place.folder(n) for n in store.folders(place, _STREAMS)])
    store.settle()
    with _opened(typed.port, place, [place.token] * _STREAMS if one_token else tokens) as streams:
        _reach_all(streams, typed, place)
        idle = _idle_cost(side, streams)
        return Result(idle, [_reach_all(streams, typed, place) for _ in range(plan.rounds)])


@contextmanager
def _opened(port: int, place: Place, tokens: Sequence[str]) -> Iterator[selectors.BaseSelector]:
    """Bare sockets, or the client would be what is measured."""
    path = f"/api/v1/workspaces/{place.id}/events/stream"
    with ExitStack() as stack, selectors.DefaultSelector() as streams:
        for first in range(0, len(tokens), _OPENED_AT_ONCE):
            links = []
            for token in tokens[first : first + _OPENED_AT_ONCE]:
                link = socket.create_connection(("127.0.0.1", port), _PATIENCE_SECONDS)
                head = f"GET {path} HTTP/1.1\r\nHost: bench\r\nAuthorization: Bearer {token}"
                link.sendall(f"{head}\r\n\r\n".encode())
                links.append(stack.enter_context(link))
            for link in links:
                require((reply := _received(link)).startswith(b"HTTP/1.1 200"), repr(reply))
                streams.register(link, selectors.EVENT_READ)
        yield streams


def _received(link: socket.socket) -> bytes:
    data = link.recv(65536)
    require(bool(data) and b": closed" not in data, f"a stream has ended: {data!r}")
    return data


def _arrivals(streams: selectors.BaseSelector, seconds: float) -> Iterator[tuple[int, bytes]]:
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        for key, _ in streams.select(left):
            assert isinstance(key.fileobj, socket.socket)
            yield key.fd, _received(key.fileobj)


def _reach_all(streams: selectors.BaseSelector, typed: Typed, place: Place) -> float:
    """From the start of a rename until the last stream has the new name."""
    list(_arrivals(streams, 0.33))
    name = f"Renamed {time.time_ns()}"
    rename = typed.call(place, "PATCH", f"/folders/{place.folder(1)}", name=name)
    wanted = json.dumps(name).encode()
    lacking = {key.fd: b"" for key in streams.get_map().values()}
    with ThreadPoolExecutor(1) as writer:
        started = time.perf_counter()
        written = writer.submit(send, rename)
        for number, data in _arrivals(streams, _PATIENCE_SECONDS):
            if number in lacking:
                lacking[number] += data
                if wanted in lacking[number]:
                    del lacking[number]
            if not lacking:
                break
        seconds = time.perf_counter() - started
        written.result()
    require(not lacking, f"{len(lacking)} streams never got the event")
    return seconds


def _idle_cost(side: Side, streams: selectors.BaseSelector) -> float:
    meter = Meter(side.server, side.store)
    heard = {number for number, data in _arrivals(streams, _IDLE_SECONDS) if b"id: " in data}
    used = sum(meter.read())
    # On a busy machine some come late.
    late = _arrivals(streams, _PATIENCE_SECONDS)
    while len(heard) < _STREAMS and (arrival := next(late, None)):
        heard.add(arrival[0])
    require(len(heard) == _STREAMS, f"only {len(heard)} idle streams sent an id")
    return used / _IDLE_SECONDS
