"""The current openapi.json is backward compatible with a release's."""

from pathlib import Path

from guard.corrections import uncorrected
from guard.openapi_changes import breaks
from guard.versions import TODAY, Version


def check(release: Version, _work: Path) -> list[str]:
    return uncorrected(release.name, breaks(release.openapi(), TODAY.openapi()))
