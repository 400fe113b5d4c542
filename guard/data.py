"""A release's data folder and backup open under today's code, and give the same replies."""

import re
import secrets
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from zipfile import ZipFile

from guard.calls import visiting
from guard.carrying_on import carry_on
from guard.comparison import differences, unexplained
from guard.corrections import CORRECTIONS
from guard.recording import Exchange, record
from guard.stock import Stock, fill
from guard.versions import TODAY, Broken, Version

_MAY_BE_EMPTY = {
    "file_removals": "a backup leaves it out, and the server empties it within seconds",
}


def check(release: Version, work: Path) -> Iterator[str]:
    data, backup, restored = work / "data", work / "backup.zip", work / "restored"
    stock, recorded = _written_by(release, data, backup)
    print(f"{release.name} data: {len(recorded)} replies recorded", flush=True)
    for table in empty_tables(release.tree, backup):
        yield f"the table {table} is empty: fill it in guard/stock.py, or say why not in data.py"
    for fault in _reopened(release, data, stock, recorded):
        yield f"in the data folder, {fault}"
    TODAY.command(restored, "restore", backup)
    for fault in _reopened(release, restored, stock, recorded):
        yield f"in the restored backup, {fault}"


def empty_tables(tree: Path, backup: Path) -> list[str]:
    migrations = "".join(file.read_text() for file in tree.glob("alembic/versions/*.py"))
    created = set(re.findall(r'create_table\(\s*"(\w+)"', migrations))
    with ZipFile(backup) as archive:
        sizes = {
            entry.filename.removeprefix("tables/"): entry.file_size
            for entry in archive.infolist()
            if entry.filename.startswith("tables/")
        }
    tables = (created | sizes.keys()) - _MAY_BE_EMPTY.keys()
    return sorted(table for table in tables if not sizes.get(table))


def _written_by(release: Version, data: Path, backup: Path) -> tuple[Stock, list[Exchange]]:
    key, openapi = secrets.token_hex(20), release.openapi()
    with (
        _mail_server_that_is_down() as mail,
        release.serving(data, ANNOTATE_ADMIN_KEY=key, **mail) as url,
        visiting(url) as site,
    ):
        anywhere = {"servers": None}  # Each server names its own address.
        if site.http.get("/openapi.json").json() | anywhere != openapi | anywhere:
            raise Broken(f"the server does not publish the openapi.json of {release.name}")
        stock = fill(site, partial(release.command, data), key)
        # Before the recording, so that a read that did change something shows as a difference.
        release.command(data, "backup", backup)
        return stock, record(site, stock, openapi)


@contextmanager
def _mail_server_that_is_down() -> Iterator[dict[str, str]]:
    """A port that is ours and refuses connections, so that mail stays queued."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield {"ANNOTATE_SMTP_HOST": "127.0.0.1", "ANNOTATE_SMTP_PORT": str(held.getsockname()[1])}


def _reopened(
    release: Version, data: Path, stock: Stock, recorded: list[Exchange]
) -> Iterator[str]:
    with TODAY.serving(data) as url, visiting(url) as site:
        found = [
            difference
            for call, reply in recorded
            for difference in differences(str(call), reply, site.send(call))
        ]
        yield from unexplained(found, [c for c in CORRECTIONS if c.release == release.name])
        carry_on(site, stock, recorded, data)
