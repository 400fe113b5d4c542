"""Choosing the user that PostgreSQL runs as.

PostgreSQL refuses to run as root. If the service does, `drop_root.py` starts it as another user,
who may still have to reach a data folder below one that only root may enter.
"""

import os
import pwd
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from annotate_ws.kit.errors import StartupError
from annotate_ws.storage.db.embedded.binaries import binary, environment

# The methods of `drop_root.py`, least privileged first. Containers often lack the read-search
# capability and forbid namespaces.
METHODS = ("plain", "read-search", "dac-override", "namespace")


@dataclass(frozen=True)
class Identity:
    """How to start PostgreSQL's programs, and who must own its files. By default, this user."""

    launcher: tuple[str, ...] = ()
    file_owner: tuple[int, int] | None = None

    def command(self, program: str, *arguments: str | Path) -> list[str | Path]:
        return [*self.launcher, binary(program), *arguments]

    def take_over(self, folder: Path) -> None:
        """Make `file_owner` the owner of a folder and of all that it contains."""
        if self.file_owner and folder.stat().st_uid != self.file_owner[0]:
            # The folder itself comes last, so that an interrupted run is repeated.
            for path in (*folder.rglob("*"), folder):
                os.chown(path, *self.file_owner, follow_symlinks=False)


def choose(private_folder: Path) -> Identity:
    if os.geteuid() != 0:
        return Identity()
    for method in METHODS:
        identity = _identity(method, private_folder)
        if _can_work_in(private_folder, identity):
            return identity
    raise StartupError(
        "PostgreSQL does not run as root, and this system offers no way to leave root: "
        "run as another user, or set ANNOTATE_DATABASE_URL"
    )


def _identity(method: str, private_folder: Path) -> Identity:
    status = private_folder.stat()
    # Keep the folder's owner, so that a command under sudo does not take over a user's database.
    uid, gid = (status.st_uid, status.st_gid) if status.st_uid else _nobody()
    script = str(Path(__file__).with_name("drop_root.py"))
    launcher = (sys.executable, "-I", "-S", script, method, str(uid), str(gid))
    return Identity(launcher, (0, 0) if method == "namespace" else (uid, gid))


def _nobody() -> tuple[int, int]:
    try:
        account = pwd.getpwnam("nobody")
    except KeyError:
        return 65534, 65534
    return account.pw_uid, account.pw_gid


def _can_work_in(folder: Path, identity: Identity) -> bool:
    probe = ("/bin/sh", "-c", 'cd "$1" && exec "$0" --version', binary("postgres"), folder)
    result = subprocess.run([*identity.launcher, *probe], env=environment(), capture_output=True)
    return result.returncode == 0
