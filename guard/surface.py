"""A release's commands, flags, settings, Python names and migrations are still there."""

import json
from collections.abc import Iterator
from pathlib import Path

from guard.assertions import Broken
from guard.public_names import public_names
from guard.versions import PROBES, TODAY, Version

_KINDS = {"command", "flag", "setting", "module", "name", "field", "parameter", "member"}


def check(release: Version, work: Path) -> Iterator[str]:
    wanted = public_names(release, work)
    released, current = (
        json.loads(version.run_python(PROBES / "describe_surface.py", json.dumps(wanted), cwd=work))
        for version in (release, TODAY)
    )
    if unseen := _KINDS - {thing.split()[1] for thing in released}:
        raise Broken(f"found nothing of these kinds in the release: {sorted(unseen)}")
    names = [f"{module}.{name}" for module in wanted for name in wanted[module]]
    if missing := [name for name in names if f"the name {name}" not in released]:
        raise Broken(f"cannot import these names from the release itself: {missing}")
    print(f"{release.name} surface: {len(wanted)} modules, {len(names)} names", flush=True)
    yield from losses(released, current)
    yield from edited_migrations(release.tree, TODAY.tree)


def losses(released: dict[str, str], current: dict[str, str]) -> Iterator[str]:
    for thing, terms in released.items():
        if thing not in current:
            yield f"{thing} is gone"
        elif current[thing] != terms:
            yield f"{thing} has changed from ({terms}) to ({current[thing]})"


def edited_migrations(released: Path, current: Path) -> Iterator[str]:
    if not (files := sorted(released.glob("alembic/versions/*.py"))):
        raise Broken("found no migration in the release")
    for file in files:
        path = file.relative_to(released)
        if not (current / path).exists() or (current / path).read_bytes() != file.read_bytes():
            yield f"the released migration {path} is edited or gone"
