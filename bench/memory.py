"""Measures a worker's memory: when idle, and during the upload and download of a large file."""

import hashlib
import json
import os
from collections.abc import Callable
from functools import partial

from bench import report
from bench.clients import LegacyClient, TypedClient
from bench.load import Call, require, send
from bench.report import Options
from bench.servers import Environment

_MEGABYTES = 250


def run(env: Environment, _: Options) -> None:
    database = env.create_database()
    server = env.start_server(database)
    workspace = database.create_workspace()
    typed, legacy = TypedClient(server.port), LegacyClient(server.port)
    megabyte = os.urandom(10**6)

    def upload(call: Call, field: str) -> bytes:
        head = f'--edge\r\nContent-Disposition: form-data; name="{field}"; filename="a"\r\n\r\n'
        content = [head.encode(), *[megabyte] * _MEGABYTES, b"\r\n--edge--\r\n"]
        headers = {**call.headers, "Content-Type": "multipart/form-data; boundary=edge"}
        return send(call._replace(headers=headers), content).body

    def measure(label: str, transfer: Callable[[], bytes]) -> bytes:
        server.reset_peak_memory()
        before = server.memory_mb("VmRSS")
        body = transfer()
        added = report.check_target(server.memory_mb() - before, at_most=50)
        report.row(f"Added by a {_MEGABYTES} MB {label}", "50", added)
        return body

    send(typed.folders(workspace))
    report.heading("Memory of a worker", "At most", "MB")
    report.row("Idle", "150", report.check_target(server.memory_mb("VmRSS"), at_most=150))
    call = typed.call(workspace, "POST", "/documents")
    document = json.loads(measure("typed upload", partial(upload, call, "file")))
    # Built as a GET to put the parameters in the query string, which leaves the body to the file.
    call = legacy.call(workspace, "GET", "uploadDocument.php", ws=workspace.id)
    measure("legacy upload", partial(upload, call._replace(method="POST"), "Filedata"))
    call = typed.call(workspace, "GET", f"/documents/{document['id']}/file")
    content = measure("download", lambda: send(call).body)
    require(len(content) == _MEGABYTES * 10**6, "the download is cut short")
    require(hashlib.sha256(content).hexdigest() == document["sha256"], "the download differs")
