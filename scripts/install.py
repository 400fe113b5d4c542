"""Creates .venv and installs into it. scripts/install runs this once it has found a Python."""

import fcntl
import hashlib
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
# A virtual environment holds its own path, so it does not survive a move of the checkout.
LOCATION = VENV / "location"


def succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def has_moved() -> bool:
    return LOCATION.exists() and LOCATION.read_bytes() != bytes(VENV)


def pip_command() -> list[str | Path]:
    if succeeds(PYTHON, "-c", "import pip") or succeeds(PYTHON, "-m", "ensurepip", "--default-pip"):
        return [PYTHON, "-m", "pip"]
    # Debian ships ensurepip apart from Python, but the system's pip can fill the environment.
    if succeeds(sys.executable, "-m", "pip", "--python", PYTHON, "--version"):
        return [sys.executable, "-m", "pip", "--python", PYTHON]
    sys.exit("This Python has no pip. On Debian or Ubuntu: apt-get install python3-venv")


def install(name: str) -> None:
    lock = ROOT / "requirements" / f"{name}.txt"
    if not lock.is_file():
        sys.exit("Usage: scripts/install runtime|dev")
    wanted = hashlib.sha256(lock.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"installed-{name}"

    if has_moved() or not succeeds(PYTHON, "-c", ""):
        venv.create(VENV, clear=True, symlinks=True)
    if stamp.exists() and stamp.read_text() == wanted:
        return

    print(f"Installing requirements/{lock.name} into .venv ...", file=sys.stderr)
    LOCATION.write_bytes(bytes(VENV))
    options = ["--quiet", "--disable-pip-version-check"]
    command = [*pip_command(), "install", *options, "--requirement", lock, "--editable", "."]
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode != 0:
        sys.exit("The installation failed. Mend the cause above and run the command again.")
    stamp.write_text(wanted)


if __name__ == "__main__":
    with Path(__file__).open() as this_file:
        fcntl.flock(this_file, fcntl.LOCK_EX)  # Concurrent installs run one at a time.
        try:
            install(sys.argv[1])
        except KeyboardInterrupt:
            sys.exit(130)
