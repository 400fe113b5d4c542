"""Times `annotate-ws import` of a large workspace from a running server."""

import json
import time
from dataclasses import replace

from bench import report
from bench.clients import LegacyClient, field_values
from bench.load import require, send
from bench.report import Options
from bench.servers import Environment

_FOLDERS = 100_000
_MAX_SECONDS = 60


def run(env: Environment, _: Options) -> None:
    """Run one round only, because a second would be served from the source's response cache."""
    source, target = env.create_database(), env.create_database()
    old = LegacyClient(env.start_server(source).port)
    new = LegacyClient(env.start_server(target).port)
    workspace = source.create_workspace(_FOLDERS)
    env.run_command(source, "accounts", "add", workspace.email, "--server-admin")
    source.vacuum_and_checkpoint()

    started = time.perf_counter()
    url = f"http://127.0.0.1:{old.port}/annotate"
    env.run_command(target, "import", url, "--user", workspace.email, f"--key={workspace.key}")
    seconds = time.perf_counter() - started

    imported = replace(workspace, key=env.run_command(target, "keys", "create", workspace.email))
    before, after = send(old.folders(workspace)), send(new.folders(imported))
    require(len(field_values(before.body, "id")) == _FOLDERS, "the source leaves folders out")
    require(json.loads(before.body) == json.loads(after.body), "the import is incomplete")

    report.heading("Import, with its closing comparison", "At most", "Seconds")
    verdict = report.check_target(seconds, at_most=_MAX_SECONDS)
    report.row(f"{_FOLDERS:,} folders", str(_MAX_SECONDS), verdict)
