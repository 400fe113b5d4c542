"""A release's commands, flags, settings, Python names and migrations are still there."""

import ast
import json
from collections.abc import Iterator
from pathlib import Path

from guard.versions import PROBES, TODAY, Broken, Version

_PUBLIC_THROUGHOUT = ("annotate_ws.client", "annotate_ws.config")
_ENTRY_POINTS = {"annotate_ws.app": ["create_app"], "annotate_ws.cli": ["main"]}
_KINDS = {"command", "flag", "setting", "module", "name", "field", "parameter", "member"}


def check(release: Version, work: Path) -> Iterator[str]:
    wanted = json.dumps(_promised_names(release))
    released, current = (
        json.loads(version.run_python(PROBES / "describe_surface.py", wanted, cwd=work))
        for version in (release, TODAY)
    )
    if unseen := _KINDS - {thing.split()[1] for thing in released}:
        raise Broken(f"found nothing of these kinds in the release: {sorted(unseen)}")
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


def _promised_names(release: Version) -> dict[str, list[str]]:
    """Every module of the release, with those of its names that are promised."""
    source, published = release.tree / "src", release.openapi()["components"]["schemas"]
    promised = {}
    for file in sorted(source.rglob("*.py")):
        module = ".".join(file.relative_to(source).with_suffix("").parts).removesuffix(".__init__")
        if module in _PUBLIC_THROUGHOUT:
            promised[module] = list(_defined_in(file))
        elif file.name == "schemas.py":
            names = _defined_in(file)
            promised[module] = [n for n in names if n in published or n.endswith("Query")]
        else:
            promised[module] = _ENTRY_POINTS.get(module, [])
    return promised


def _defined_in(file: Path) -> Iterator[str]:
    for statement in ast.parse(file.read_bytes()).body:
        match statement:
            case (
                ast.ClassDef(name=name)
                | ast.FunctionDef(name=name)
                | ast.AsyncFunctionDef(name=name)
                | ast.Assign(targets=[ast.Name(id=name)])
                | ast.AnnAssign(target=ast.Name(id=name))
            ) if not name.startswith("_"):
                yield name
