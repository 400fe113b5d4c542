"""Counts each call's round trips to PostgreSQL, with a relay between the server and database."""

import select
import socket
import time
from contextlib import suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer
from statistics import median_low
from threading import Thread
from typing import Any
from urllib.parse import unquote, urlsplit

from bench import everyday, report
from bench.clients import LegacyClient, TypedClient
from bench.data import Database, Workspace
from bench.load import Call, send
from bench.report import Options
from bench.servers import Environment

_CALLS = 11
# The server may clean up a connection after it has replied. Wait this long, to count that too.
_CLEANUP_SECONDS = 0.01
# Each row's label, and the name of the client method that builds its call.
_KINDS = {
    "List 20 folders": "folders",
    "Get a folder": "get",
    "List 20 documents": "documents",
    "Rename": "rename",
    "Create": "create",
}


class Relay(ThreadingTCPServer):
    """A TCP proxy for PostgreSQL that counts round trips.

    A round trip starts when the server sends data and the database was the last to send any.
    """

    daemon_threads = True

    def __init__(self, database: Database) -> None:
        super().__init__(("127.0.0.1", 0), BaseRequestHandler)
        self._database_url = urlsplit(database.url)
        login = self._database_url.netloc.rpartition("@")[0]
        self.url = self._database_url._replace(netloc=f"{login}@127.0.0.1:{self.server_address[1]}")
        self._round_trips: list[None] = []
        Thread(target=self.serve_forever, daemon=True).start()

    def count_round_trips(self, call: Call) -> int:
        before = len(self._round_trips)
        send(call)
        time.sleep(_CLEANUP_SECONDS)
        return len(self._round_trips) - before

    def finish_request(self, request: Any, client_address: Any) -> None:
        request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with self._connect() as upstream, suppress(ConnectionError):
            last_sender = upstream
            while True:
                sender = select.select([request, upstream], [], [])[0][0]
                if not (data := sender.recv(1 << 20)):
                    return
                if sender is request and last_sender is upstream:
                    self._round_trips.append(None)
                (upstream if sender is request else request).sendall(data)
                last_sender = sender

    def _connect(self) -> socket.socket:
        host, _, port = unquote(self._database_url.netloc.rpartition("@")[2]).rpartition(":")
        if not host.startswith("/"):
            return socket.create_connection((host, int(port)))
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(f"{host}/.s.PGSQL.{port}")
        return connection


def run(env: Environment, _: Options) -> None:
    deployments = [_deploy(env, env.create_database()), _deploy(env, env.create_release_database())]
    report.heading("Round trips to PostgreSQL", "typed", "legacy", "Release", "Release, legacy")

    def row(label: str, kind: str, after_write: bool) -> None:
        cells = []
        for relay, port, workspace in deployments:
            for client in (TypedClient(port), LegacyClient(port)):
                counts = []
                for _ in range(_CALLS):
                    if after_write:
                        relay.count_round_trips(client.rename(workspace))
                    counts.append(relay.count_round_trips(getattr(client, kind)(workspace)))
                # The median ignores cold first calls, and those that overlap a background job.
                cells.append(str(median_low(counts)))
        report.row(label, *cells)

    row("List 20 folders, after a write", "folders", after_write=True)
    for label, kind in _KINDS.items():
        row(label, kind, after_write=False)


def _deploy(env: Environment, database: Database) -> tuple[Relay, int, Workspace]:
    """Start a server behind a relay. Return the relay, the server's port and a seeded workspace."""
    relay = Relay(database)
    env.add_cleanup(relay.server_close)
    env.add_cleanup(relay.shutdown)
    server = env.start_server(database, ANNOTATE_DATABASE_URL=relay.url.geturl())
    workspace = database.create_workspace(everyday.SIZE)
    database.add_documents(workspace, everyday.SIZE)
    return relay, server.port, workspace
