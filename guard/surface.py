"""A release's commands, flags, settings, Python names and migrations are still there."""

import json
from collections.abc import Iterator
from pathlib import Path

from guard.assertions import CheckFailed
from guard.public_names import public_names
from guard.versions import CURRENT, PROBES, Version

_KINDS = {"command", "flag", "setting", "module", "name", "field", "parameter", "member"}


def check(release: Version, work: Path) -> Iterator[str]:
    wanted = public_names(release, work)
    released, current = (
        json.loads(version.run_python(PROBES / "describe_surface.py", json.dumps(wanted), cwd=work))
        for version in (release, CURRENT)
    )
    if missing_kinds := _KINDS - {item.split()[1] for item in released}:
        raise CheckFailed(f"found nothing of these kinds in the release: {sorted(missing_kinds)}")
    names = [f"{module}.{name}" for module in wanted for name in wanted[module]]
    if missing := [name for name in names if f"the name {name}" not in released]:
        raise CheckFailed(f"cannot import these names from the release itself: {missing}")
    print(f"{release.name} surface: {len(wanted)} modules, {len(names)} names", flush=True)
    yield from removed_or_changed(released, current)
    yield from edited_migrations(release.tree, CURRENT.tree)


def removed_or_changed(released: dict[str, str], current: dict[str, str]) -> Iterator[str]:
    for item, details in released.items():
        if item not in current:
            yield f"{item} is gone"
        elif current[item] != details:
            yield f"{item} has changed from ({details}) to ({current[item]})"


def edited_migrations(released: Path, current: Path) -> Iterator[str]:
    if not (files := sorted(released.glob("alembic/versions/*.py"))):
        raise CheckFailed("found no migration in the release")
    for file in files:
        path = file.relative_to(released)
        if not (current / path).exists() or (current / path).read_bytes() != file.read_bytes():
            yield f"the released migration {path} is edited or gone"
