"""The current version number is higher than a release's."""

from collections.abc import Iterator
from pathlib import Path

from packaging.version import parse

from guard.versions import CURRENT, Version


def check(release: Version, _work: Path) -> Iterator[str]:
    if parse(CURRENT.number()) <= parse(release.number()):
        yield (
            f"the current version, {CURRENT.number()}, is not higher than the release's "
            f"{release.number()}: raise it in pyproject.toml"
        )
