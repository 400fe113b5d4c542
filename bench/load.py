"""Sends requests to a server on loopback: one at a time and timed, or as a load test with wrk."""

import secrets
import subprocess
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple

# A placeholder. Each time a call is sent, it is replaced by a new value of the same length.
UNIQUE = "@" * 12
CONNECTIONS = 16


class Call(NamedTuple):
    """An HTTP request that is ready to send."""

    port: int
    method: str
    path: str
    headers: Mapping[str, str]
    body: str = ""
    # Calls of one kind must get similar replies: see `run_load`.
    kind: str = ""
    # Whether the server would refuse it a second time, as it does a signed write.
    is_single_use: bool = False

    def with_unique_body(self) -> "Call":
        return self._replace(body=self.body.replace(UNIQUE, secrets.token_hex(len(UNIQUE) // 2)))

    def to_http(self) -> str:
        headers = {"Host": "localhost", "Content-Length": str(len(self.body)), **self.headers}
        lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        return f"{self.method} {self.path} HTTP/1.1\r\n{lines}\r\n{self.body}"


class Reply(NamedTuple):
    status: int
    body: bytes
    seconds: float


class LoadResult(NamedTuple):
    requests: int
    # Requests per second.
    rate: float
    # The 99th percentile of latency, in seconds.
    p99: float


def send(call: Call, content: Iterable[bytes] | None = None) -> Reply:
    """Send a call, with `content` as its body if given. An error reply stops the benchmark."""
    body = content or call.with_unique_body().body
    with closing(HTTPConnection("127.0.0.1", call.port, timeout=300)) as connection:
        connection.connect()
        started = time.perf_counter()
        connection.request(call.method, call.path, body, dict(call.headers))
        response = connection.getresponse()
        reply = Reply(response.status, response.read(), time.perf_counter() - started)
    require(reply.status < 300 and not reply.body.startswith(b"ERR"), repr(reply.body[:300]))
    return reply


def time_call(call: Call) -> float:
    return send(call).seconds


def run_load(calls: Sequence[Call], seconds: int, connections: int = CONNECTIONS) -> LoadResult:
    """Send the calls in a loop with wrk, and check every reply.

    The first call of each kind is sent beforehand, as a sample. Every other reply of that kind must
    have the sample's status, its first two bytes, and at least 90% of its length.
    """
    first_calls = {call.kind: call for call in reversed(calls)}
    samples = {kind: send(call) for kind, call in first_calls.items()}
    calls = [call for call in calls if not (call.is_single_use and call is first_calls[call.kind])]
    kinds = sorted(samples, key=lambda kind: -len(samples[kind].body))
    expectations = [
        value
        for status, body, _ in map(samples.__getitem__, kinds)
        for value in (status, body[:2].decode(), len(body) * 0.9)
    ]
    with tempfile.NamedTemporaryFile() as file:
        numbered = (f"{kinds.index(call.kind) + 1} {call.to_http()}" for call in calls)
        file.write("\0".join(numbered).encode())
        file.flush()
        options = ["-t1", f"-c{connections}", f"-d{seconds}s", "--timeout=30s"]
        script = ["-s", Path(__file__).with_suffix(".lua"), f"http://127.0.0.1:{calls[0].port}"]
        arguments = [file.name, secrets.token_hex(2), *expectations]
        output = subprocess.check_output(["wrk", *map(str, [*options, *script, "--", *arguments])])
    requests, microseconds, p99, failed = map(int, output.splitlines()[-1].split())
    require(requests > 0 and not failed, f"{failed} of {requests} replies failed")
    return LoadResult(requests, requests / microseconds * 1e6, p99 / 1e6)


def require(condition: object, message: str) -> None:
    """Stop the benchmark unless the condition holds."""
    if not condition:
        raise SystemExit(f"The measurement is void: {message}")
