"""How often a call waits for PostgreSQL, counted by a relay between the two."""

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
from bench.clients import Legacy, Typed
from bench.data import Place, Store
from bench.load import Call, send
from bench.report import Plan
from bench.servers import Lab

_CALLS = 11
# A connection may be tidied up after the reply has gone.
_AFTERMATH_SECONDS = 0.01
_KINDS = {
    "List 20 folders": "folders",
    "Get a folder": "get",
    "List 20 documents": "documents",
    "Rename": "rename",
    "Create": "create",
}


class Relay(ThreadingTCPServer):
    """A round trip starts when the service speaks and the database was the last to do so."""

    daemon_threads = True

    def __init__(self, store: Store) -> None:
        super().__init__(("127.0.0.1", 0), BaseRequestHandler)
        self._database = urlsplit(store.url)
        login = self._database.netloc.rpartition("@")[0]
        self.url = self._database._replace(netloc=f"{login}@127.0.0.1:{self.server_address[1]}")
        self._trips: list[None] = []
        Thread(target=self.serve_forever, daemon=True).start()

    def trips(self, call: Call) -> int:
        before = len(self._trips)
        send(call)
        time.sleep(_AFTERMATH_SECONDS)
        return len(self._trips) - before

    def finish_request(self, request: Any, client_address: Any) -> None:
        request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with self._connect() as database, suppress(ConnectionError):
            last = database
            while True:
                speaker = select.select([request, database], [], [])[0][0]
                if not (data := speaker.recv(1 << 20)):
                    return
                if speaker is request and last is database:
                    self._trips.append(None)
                (database if speaker is request else request).sendall(data)
                last = speaker

    def _connect(self) -> socket.socket:
        host, _, port = unquote(self._database.netloc.rpartition("@")[2]).rpartition(":")
        if not host.startswith("/"):
            return socket.create_connection((host, int(port)))
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(f"{host}/.s.PGSQL.{port}")
        return connection


def run(lab: Lab, _: Plan) -> None:
    sides = [_side(lab, lab.store()), _side(lab, lab.release_store())]
    report.heading("Round trips to PostgreSQL", "typed", "legacy", "Release", "Release, legacy")

    def row(work: str, kind: str, after_write: bool) -> None:
        cells = []
        for relay, port, place in sides:
            for face in (Typed(port), Legacy(port)):
                counts = []
                for _ in range(_CALLS):
                    if after_write:
                        relay.trips(face.rename(place))
                    counts.append(relay.trips(getattr(face, kind)(place)))
                # The median leaves out first calls, and those that meet a chore.
                cells.append(str(median_low(counts)))
        report.row(work, *cells)

    row("List 20 folders, after a write", "folders", after_write=True)
    for work, kind in _KINDS.items():
        row(work, kind, after_write=False)


def _side(lab: Lab, store: Store) -> tuple[Relay, int, Place]:
    relay = Relay(store)
    lab.at_end(relay.server_close)
    lab.at_end(relay.shutdown)
    process = lab.ours(store, ANNOTATE_DATABASE_URL=relay.url.geturl())
    place = store.place(everyday.SIZE)
    store.documents(place, everyday.SIZE)
    return relay, process.port, place
