"""Sending requests to loopback: many with wrk, or one with a stopwatch."""

import secrets
import subprocess
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple

# Each request that is sent has something new of the same length in place of this.
UNIQUE = "@" * 12


class Call(NamedTuple):
    port: int
    method: str
    path: str
    headers: Mapping[str, str]
    body: str = ""

    def on_the_wire(self) -> str:
        headers = {"Host": "localhost", "Content-Length": str(len(self.body)), **self.headers}
        lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        return f"{self.method} {self.path} HTTP/1.1\r\n{lines}\r\n{self.body}"


class Reply(NamedTuple):
    status: int
    body: bytes
    seconds: float


class Load(NamedTuple):
    requests: int
    rate: float
    p99: float


def send(call: Call, content: Iterable[bytes] | None = None) -> Reply:
    body = content or call.body.replace(UNIQUE, secrets.token_hex(len(UNIQUE) // 2))
    with closing(HTTPConnection("127.0.0.1", call.port, timeout=300)) as connection:
        connection.connect()
        started = time.perf_counter()
        connection.request(call.method, call.path, body, dict(call.headers))
        response = connection.getresponse()
        reply = Reply(response.status, response.read(), time.perf_counter() - started)
    require(reply.status < 300 and not reply.body.startswith(b"ERR"), repr(reply.body[:300]))
    return reply


def drive(calls: Sequence[Call], seconds: int, connections: int = 16) -> Load:
    """Every reply must have the status of the first, start as it does, and be about as long."""
    sample = send(calls[0])
    marker, min_length = sample.body[:2].decode(), len(sample.body) * 0.9
    with tempfile.NamedTemporaryFile() as file:
        file.write("\0".join(call.on_the_wire() for call in calls).encode())
        file.flush()
        options = ["-t1", f"-c{connections}", f"-d{seconds}s", "--timeout=30s"]
        script = ["-s", Path(__file__).with_suffix(".lua"), f"http://127.0.0.1:{calls[0].port}"]
        arguments = [file.name, sample.status, marker, min_length, secrets.token_hex(2)]
        output = subprocess.check_output(["wrk", *map(str, [*options, *script, "--", *arguments])])
    requests, microseconds, p99, failed = map(int, output.splitlines()[-1].split())
    require(requests > 0 and not failed, f"{failed} of {requests} replies failed")
    return Load(requests, requests / microseconds * 1e6, p99 / 1e6)


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise SystemExit(f"The measurement is void: {otherwise}")
