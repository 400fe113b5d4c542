"""Creating the database files, and checking that existing ones can be used."""

import os
import secrets
import shutil
import subprocess
from pathlib import Path

from annotate_ws.kit.errors import StartupError
from annotate_ws.storage.data_folder import PRIVATE, fsync
from annotate_ws.storage.db.embedded.address import SUPERUSER
from annotate_ws.storage.db.embedded.binaries import MAJOR_VERSION, environment
from annotate_ws.storage.db.embedded.identity import Identity
from annotate_ws.storage.db.embedded.layout import Layout

_INITDB_OPTIONS = (
    f"--username={SUPERUSER}",
    "--auth=scram-sha-256",
    "--encoding=UTF8",
    # The one locale that sorts alike on every machine, so the folder can be moved.
    "--locale=C",
    "--set=max_connections=300",
    "--no-instructions",
)


def prepare(layout: Layout, identity: Identity, control_lock: int) -> None:
    if not layout.cluster.exists():
        _create(layout, identity, control_lock)
    version = (layout.cluster / "PG_VERSION").read_text().strip()
    if version != MAJOR_VERSION:
        raise StartupError(
            f"{layout.cluster} is from PostgreSQL {version}, but this release embeds "
            f"{MAJOR_VERSION}: serve it with PostgreSQL {version} and set ANNOTATE_DATABASE_URL, "
            "or choose another ANNOTATE_DATA_DIR"
        )
    # A folder restored from a copy may have lost its owner and mode.
    identity.take_over(layout.cluster)
    layout.cluster.chmod(PRIVATE)


def _create(layout: Layout, identity: Identity, control_lock: int) -> None:
    """Run initdb in another folder and rename it, so an interruption leaves no partial cluster."""
    unfinished = layout.unfinished_cluster
    shutil.rmtree(unfinished, ignore_errors=True)
    unfinished.mkdir(PRIVATE)
    identity.take_over(unfinished)
    _write_password(layout.password)
    result = subprocess.run(
        identity.command("initdb", *_INITDB_OPTIONS, "--pwfile", layout.password, unfinished),
        cwd="/",
        env=environment(),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        # initdb inherits the lock, so if this process is killed, the next waits for initdb to end.
        pass_fds=[control_lock],
    )
    if result.returncode != 0:
        cause = " ".join(result.stderr.decode(errors="replace").split())
        raise StartupError(f"cannot create the embedded database: {cause}")
    unfinished.rename(layout.cluster)
    fsync(layout.root)


def _write_password(path: Path) -> None:
    path.touch(0o600)
    with path.open("w") as file:
        file.write(secrets.token_hex(24))
        file.flush()
        os.fsync(file.fileno())
