"""Measures a thousand streams on one workspace: their idle CPU use, and an event's latency."""

import json
import selectors
import socket
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from bench import report
from bench.clients import TypedClient
from bench.cpu_time import CpuMeter
from bench.data import Database, Workspace
from bench.load import require, send
from bench.report import Options
from bench.servers import RELEASE, Environment, Server

_STREAMS = 1000
_OPENED_AT_ONCE = 50
_IDLE_SECONDS = 6
_TIMEOUT_SECONDS = 60
_VIEWER_ROLE = 2

# Gives each member but the owner role $2 and a token, and returns the tokens. A token's secret is
# its member's email address.
_ADD_TOKENS = """
    WITH readers AS (
        UPDATE members SET role_id = $2 WHERE workspace_id = $1 AND id > 1
        RETURNING account_id, email),
    minted AS (
        INSERT INTO tokens (id, secret_hash, signer_id, actor_id, expires_at)
        SELECT md5(email), sha256(convert_to(email, 'UTF8')), account_id, account_id,
               now() + interval '1 day' FROM readers)
    SELECT array_agg(email) FROM readers
"""
# Restricts the folders $2 and shares one with each member, so that no two have the same view.
_ADD_SHARES = """
    WITH restricted_folders AS (UPDATE folders SET restricted = true WHERE id = ANY($2)),
    counted AS (
        UPDATE workspaces SET divided_since = 0, last_share_id = cardinality($2) WHERE id = $1)
    INSERT INTO shares (
        workspace_id, id, kind, item_id, account_id, email, role_id, shared_by, since)
    SELECT $1, id - 1, 'folder', ($2::text[])[id - 1], account_id, email, role_id, email, 0
    FROM members WHERE workspace_id = $1 AND id > 1
"""


class Deployment(NamedTuple):
    database: Database
    server: Server


class Result(NamedTuple):
    # The CPU use of the worker and PostgreSQL while the streams are idle, as a fraction of a core.
    idle: float
    # For each round, how long an event took to reach every stream.
    seconds: list[float]


def run(env: Environment, options: Options) -> None:
    database = env.create_database()
    ours = Deployment(database, env.start_server(database))
    release = Deployment(*env.start_release())
    report.heading(
        f"{_STREAMS:,} streams on one workspace",
        "Idle, % of a core: under 5",
        f"The same on {RELEASE}",
        f"An event reaches all: {report.AGAINST_RELEASE.lower()}",
    )
    baseline = measure(release, options, one_token=True)
    _row("One token", measure(ours, options, one_token=True), baseline)
    baseline = measure(release, options)
    _row("A member and a token each", measure(ours, options), baseline)
    baseline = measure(release, options, shares=True)
    _row("And a share each", measure(ours, options, shares=True), baseline)


def _row(title: str, ours: Result, baseline: Result) -> None:
    idle = report.check_target(ours.idle * 100, at_most=5), f"{baseline.idle * 100:.2f}"
    report.row(title, *idle, report.times_against_release(ours.seconds, baseline.seconds))


def measure(
    deployment: Deployment, options: Options, *, one_token: bool = False, shares: bool = False
) -> Result:
    database, typed = deployment.database, TypedClient(deployment.server.port)
    workspace = database.create_workspace(members=_STREAMS + 1)
    tokens = database.sql(_ADD_TOKENS, workspace.id, _VIEWER_ROLE)
    if shares:
        folder_ids = [workspace.folder(n) for n in database.add_folders(workspace, _STREAMS)]
        database.sql(_ADD_SHARES, workspace.id, folder_ids)
    database.vacuum_and_checkpoint()
    with _open_streams(
        typed.port, workspace, [workspace.token] * _STREAMS if one_token else tokens
    ) as streams:
        _time_delivery(streams, typed, workspace)
        idle = _idle_cost(deployment, streams)
        return Result(
            idle, [_time_delivery(streams, typed, workspace) for _ in range(options.rounds)]
        )


@contextmanager
def _open_streams(
    port: int, workspace: Workspace, tokens: Sequence[str]
) -> Iterator[selectors.BaseSelector]:
    """Open a stream for each token, on raw sockets: an HTTP client would be the bottleneck."""
    path = f"/api/v1/workspaces/{workspace.id}/events/stream"
    with ExitStack() as stack, selectors.DefaultSelector() as streams:
        for first in range(0, len(tokens), _OPENED_AT_ONCE):
            connections = []
            for token in tokens[first : first + _OPENED_AT_ONCE]:
                connection = socket.create_connection(("127.0.0.1", port), _TIMEOUT_SECONDS)
                head = f"GET {path} HTTP/1.1\r\nHost: bench\r\nAuthorization: Bearer {token}"
                connection.sendall(f"{head}\r\n\r\n".encode())
                connections.append(stack.enter_context(connection))
            for connection in connections:
                require((reply := _receive(connection)).startswith(b"HTTP/1.1 200"), repr(reply))
                streams.register(connection, selectors.EVENT_READ)
        yield streams


def _receive(connection: socket.socket) -> bytes:
    data = connection.recv(65536)
    require(bool(data) and b": closed" not in data, f"a stream has ended: {data!r}")
    return data


def _arrivals(streams: selectors.BaseSelector, seconds: float) -> Iterator[tuple[int, bytes]]:
    """For this many seconds, yield each chunk that arrives, with its stream's file descriptor."""
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        for key, _ in streams.select(left):
            assert isinstance(key.fileobj, socket.socket)
            yield key.fd, _receive(key.fileobj)


def _time_delivery(
    streams: selectors.BaseSelector, typed: TypedClient, workspace: Workspace
) -> float:
    """Return the seconds from the start of a rename until every stream has the new name."""
    list(_arrivals(streams, 0.33))  # Drain earlier output.
    name = f"Renamed {time.time_ns()}"
    rename = typed.call(workspace, "PATCH", f"/folders/{workspace.folder(1)}", name=name)
    wanted = json.dumps(name).encode()
    waiting = {key.fd: b"" for key in streams.get_map().values()}
    with ThreadPoolExecutor(1) as writer:
        started = time.perf_counter()
        written = writer.submit(send, rename)
        for fd, data in _arrivals(streams, _TIMEOUT_SECONDS):
            if fd in waiting:
                waiting[fd] += data
                if wanted in waiting[fd]:
                    del waiting[fd]
            if not waiting:
                break
        seconds = time.perf_counter() - started
        written.result()
    require(not waiting, f"{len(waiting)} streams never got the event")
    return seconds


def _idle_cost(deployment: Deployment, streams: selectors.BaseSelector) -> float:
    """Return the fraction of a core that idle streams use, and check that all are still alive."""
    meter = CpuMeter(deployment.server, deployment.database)
    active = {fd for fd, data in _arrivals(streams, _IDLE_SECONDS) if b"id: " in data}
    used = sum(meter.read())
    # An idle stream sends its cursor as an `id:` at intervals. On a busy machine some are late.
    late = _arrivals(streams, _TIMEOUT_SECONDS)
    while len(active) < _STREAMS and (arrival := next(late, None)):
        active.add(arrival[0])
    require(len(active) == _STREAMS, f"only {len(active)} idle streams sent an id")
    return used / _IDLE_SECONDS
