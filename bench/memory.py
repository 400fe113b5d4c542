"""The memory of one worker: idle, and while a large file passes through it."""

import hashlib
import json
import os
from collections.abc import Callable
from functools import partial

from bench import report
from bench.clients import Legacy, Typed
from bench.load import Call, require, send
from bench.report import Plan
from bench.servers import Lab

_MEGABYTES = 250


def run(lab: Lab, _: Plan) -> None:
    store = lab.store()
    process = lab.ours(store)
    place, typed, legacy = store.place(), Typed(process.port), Legacy(process.port)
    megabyte = os.urandom(10**6)

    def upload(call: Call, field: str) -> bytes:
        head = f'--edge\r\nContent-Disposition: form-data; name="{field}"; filename="a"\r\n\r\n'
        content = [head.encode(), *[megabyte] * _MEGABYTES, b"\r\n--edge--\r\n"]
        headers = {**call.headers, "Content-Type": "multipart/form-data; boundary=edge"}
        return send(call._replace(headers=headers), content).body

    def measure(work: str, transfer: Callable[[], bytes]) -> bytes:
        process.forget_peak()
        before = process.megabytes("VmRSS")
        body = transfer()
        added = report.judged(process.megabytes() - before, at_most=50)
        report.row(f"Added by a {_MEGABYTES} MB {work}", "50", added)
        return body

    send(typed.folders(place))
    report.heading("Memory of a worker", "At most", "MB")
    report.row("Idle", "150", report.judged(process.megabytes("VmRSS"), at_most=150))
    call = typed.call(place, "POST", "/documents")
    document = json.loads(measure("typed upload", partial(upload, call, "file")))
    call = legacy.call(place, "GET", "uploadDocument.php", ws=place.id)._replace(method="POST")
    measure("legacy upload", partial(upload, call, "Filedata"))
    call = typed.call(place, "GET", f"/documents/{document['id']}/file")
    content = measure("download", lambda: send(call).body)
    require(len(content) == _MEGABYTES * 10**6, "the download is cut short")
    require(hashlib.sha256(content).hexdigest() == document["sha256"], "the download differs")
