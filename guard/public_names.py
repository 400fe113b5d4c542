"""The module paths and Python names of a release that later releases must keep."""

import ast
import json
from collections.abc import Collection, Iterator
from pathlib import Path

from guard.assertions import CheckFailed
from guard.versions import PROBES, Version

_FULLY_PUBLIC_MODULES = ("annotate_ws.client", "annotate_ws.config")
_ENTRY_POINTS = {"annotate_ws.app": ["create_app"], "annotate_ws.cli": ["main"]}
# The OpenAPI schemas that are published under another name than that of their class.
_CLASS_OF_SCHEMA = {"DocumentUpload": "DocumentCreate", "DocumentReplacement": "FileReplacement"}
# These are inline field types, which get a name only when the OpenAPI document is generated.
_SCHEMAS_WITHOUT_CLASS = {"Api", "JsonObject", "Whose"}


def public_names(release: Version, work: Path) -> dict[str, list[str]]:
    """Every module of the release, with its public names. Most modules have none."""
    source = release.tree / "src"
    files = {
        ".".join(file.relative_to(source).with_suffix("").parts).removesuffix(".__init__"): file
        for file in sorted(source.rglob("*.py"))
    }
    models = json.loads(release.run_python(PROBES / "list_models.py", *files, cwd=work))
    for module, file in files.items():
        if file.name == "schemas.py":  # A schema may also be a type alias, such as a Literal.
            models[module] = list(dict.fromkeys([*models[module], *_defined_in(file)]))
    names = published_models(models, release.openapi()["components"]["schemas"])
    for module in _FULLY_PUBLIC_MODULES:
        names[module] = list(_defined_in(files[module]))
    for module, entry_points in _ENTRY_POINTS.items():
        names[module] += entry_points
    return names


def published_models(
    models: dict[str, list[str]], schemas: Collection[str]
) -> dict[str, list[str]]:
    """Of each module's models, those that are an OpenAPI schema or a route's query parameters."""
    published = {_CLASS_OF_SCHEMA.get(name, name) for name in schemas} - _SCHEMAS_WITHOUT_CLASS
    if missing := published.difference(*models.values()):
        raise CheckFailed(
            f"found no class for the OpenAPI schemas {sorted(missing)}: "
            "add them to one of the tables in guard/public_names.py"
        )
    return {
        module: [name for name in names if name in published or name.endswith("Query")]
        for module, names in models.items()
    }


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
