"""Lists the releases, and checks them out from git history."""

from pathlib import Path

from guard.assertions import CheckFailed
from guard.environments import pins_in, python_with
from guard.processes import run
from guard.versions import ROOT, Version


def listed() -> list[str]:
    lines = (ROOT / "guard" / "releases.txt").read_text().splitlines()
    commits = [commit for line in lines if (commit := line.partition("#")[0].strip())]
    if not commits:
        raise CheckFailed("guard/releases.txt lists no release")
    return commits


def is_at_least(release: Version, commit: str) -> bool:
    """Whether the release is the one with this commit, or is listed after it."""
    commits = listed()
    return commits.index(release.name) >= commits.index(commit)


def check_out(commit: str, work: Path) -> Version:
    try:
        run("git", "cat-file", "-e", f"{commit}^{{commit}}", cwd=ROOT)
    except CheckFailed:
        raise CheckFailed(
            f"the release {commit} is not in this checkout's git history. "
            "In a shallow clone, run `git fetch --unshallow`."
        ) from None
    archive, tree = work / "release.tar", work / "release"
    tree.mkdir()
    run("git", "archive", "--output", archive, commit, cwd=ROOT)
    run("tar", "-xf", archive, cwd=tree)
    release = Version(commit, tree, python_with(pins_in(tree / "requirements" / "runtime.txt")))
    _write_package_metadata(release)
    require_own_code(release, work)
    return release


def _write_package_metadata(release: Version) -> None:
    """A release is not installed, so without this it would report the current version number."""
    folder = release.tree / "src" / f"annotate_ws-{release.number()}.dist-info"
    folder.mkdir()
    metadata = f"Metadata-Version: 2.1\nName: annotate-ws\nVersion: {release.number()}\n"
    (folder / "METADATA").write_text(metadata)


def require_own_code(version: Version, work: Path) -> None:
    """If a release imported the installed, current package, every comparison would pass."""
    found = version.run_python("-c", "import annotate_ws; print(annotate_ws.__file__)", cwd=work)
    if not Path(found.strip()).is_relative_to(version.tree):
        raise CheckFailed(f"{version.name} would run the code at {found.strip()}, not its own")
