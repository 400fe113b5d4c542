"""Finds or creates a Python environment with the packages that a release pinned."""

import fcntl
import hashlib
import sys
import venv
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

from guard.processes import run
from guard.versions import ROOT

_ENVIRONMENTS = ROOT / ".venv" / "guard"


def pins_in(file: Path) -> list[Requirement]:
    lines = (line.partition("#")[0].strip() for line in file.read_text().splitlines())
    pins = [Requirement(line) for line in lines if line]
    return [pin for pin in pins if pin.marker is None or pin.marker.evaluate()]


def python_with(pins: list[Requirement]) -> Path:
    """Prefers the running interpreter, because creating an environment takes up to a minute."""
    return Path(sys.executable) if all(map(_is_installed, pins)) else _environment_of(pins)


def _is_installed(pin: Requirement) -> bool:
    try:
        return metadata.version(pin.name) in pin.specifier
    except metadata.PackageNotFoundError:
        return False


def _environment_of(pins: list[Requirement]) -> Path:
    wanted = [str(pin) for pin in pins]
    folder = (
        _ENVIRONMENTS / hashlib.sha256(" ".join([sys.version, *wanted]).encode()).hexdigest()[:12]
    )
    python, finished = folder / "bin" / "python", folder / "finished"
    _ENVIRONMENTS.mkdir(parents=True, exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # Two checks may need the same environment at once.
        if not finished.exists():
            venv.create(folder, clear=True, symlinks=True)
            pip = [sys.executable, "-m", "pip", "--python", str(python)]
            run(*pip, "install", "--quiet", "--no-compile", *wanted, cwd=folder)
            finished.touch()
    return python
