"""A client generated from a release's openapi.json works with the current server."""

import json
import os
import secrets
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from guard.api_client import connect
from guard.calls import ADMIN_EMAIL, User
from guard.client_fixture import WEBHOOK_HOST, create_fixture
from guard.environments import pins_in, python_with
from guard.processes import run
from guard.versions import CURRENT, PROBES, Version


def check(release: Version, work: Path) -> Iterator[str]:
    example, data = release.tree / "examples" / "python", work / "data"
    python = python_with(
        [pin for pin in pins_in(example / "requirements.txt") if pin.name != "mypy"]
    )
    _generate(python, release.tree / "openapi.json", work)
    for script in (example / "scenario.py", PROBES / "read_with_client.py"):
        shutil.copy(script, work)

    admin = User("the server admin", ADMIN_EMAIL, secrets.token_hex(20))
    settings = {"ANNOTATE_ADMIN_KEY": admin.key, "ANNOTATE_WEBHOOK_HOSTS": WEBHOOK_HOST}
    with CURRENT.serving(data, **settings) as url, connect(url) as api:
        token = api.create(admin, "/tokens")["token"]
        run(python, "scenario.py", cwd=work, API_URL=url, API_TOKEN=token)
        fixture = create_fixture(
            api, partial(CURRENT.command, data), User.with_token(admin.name, token)
        )
        readers = json.dumps(
            [(user.name, user.headers, ws, user in fixture.guests) for user, ws in fixture.readers]
        )
        problems = run(python, "read_with_client.py", cwd=work, API_URL=url, READERS=readers)
    yield from problems.splitlines()


def _generate(python: Path, openapi: Path, work: Path) -> None:
    options = ["--meta", "none", "--output-path", "annotate_client", "--fail-on-warning"]
    generator: list[str | Path] = [
        python,
        "-m",
        "openapi_python_client",
        "generate",
        "--path",
        openapi,
    ]
    # The generator looks for ruff on the path.
    run(*generator, *options, cwd=work, PATH=f"{python.parent}{os.pathsep}{os.environ['PATH']}")
