"""The current openapi.json is backward compatible with a release's."""

from pathlib import Path

from guard.corrections import uncorrected
from guard.openapi_changes import breaking_changes
from guard.versions import CURRENT, Version


def check(release: Version, _work: Path) -> list[str]:
    return uncorrected(release.name, breaking_changes(release.openapi(), CURRENT.openapi()))
