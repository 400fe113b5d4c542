"""Keeping the modules of earlier releases importable under the names that they had."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

_ROOT = "annotate_ws."

# Old name to new. A package stands for all in it, unless a longer name says otherwise.
MOVED = {
    "access": "core.access",
    "accounts": "resources.accounts",
    "api": "http.typed",
    "auth": "core.auth",
    "auth.legacy_signature": "kit.legacy_signature",
    "background": "operations.background",
    "backup": "operations.backup",
    "cloning": "resources.cloning",
    "collector": "kit.collector",
    "content": "resources.content",
    "context": "core.context",
    "data_folder": "storage.data_folder",
    "db": "storage.db",
    "doctags": "resources.doctags",
    "doctypes": "resources.doctypes",
    "documents": "resources.documents",
    "env_file": "kit.env_file",
    "errors": "kit.errors",
    "events": "resources.events",
    "events.watch": "core.watch",
    "explain": "resources.explain",
    "files": "core.files",
    "files.backends": "storage.files.backends",
    "files.fetch": "storage.files.fetch",
    "files.store": "storage.files.store",
    "files.upload": "storage.files.upload",
    "folders": "resources.folders",
    "groups": "resources.groups",
    "health": "operations.health",
    "idempotency": "core.idempotency",
    "ids": "kit.ids",
    "limits": "kit.limits",
    "logs": "kit.logs",
    "mail": "core.mail",
    "members": "resources.members",
    "metrics": "kit.metrics",
    "mirrors": "resources.mirrors",
    "notes": "resources.notes",
    "origins": "kit.origins",
    "paging": "kit.paging",
    "roles": "resources.roles",
    "schemas": "kit.schemas",
    "settings": "resources.settings",
    "signin": "resources.signin",
    "slices": "kit.slices",
    "text": "kit.text",
    "tokens": "resources.tokens",
    "transport": "http.transport",
    "workspaces": "resources.workspaces",
}


def install() -> None:
    # First, since an old folder that still holds a __pycache__ would pass for a package.
    sys.meta_path.insert(0, _Aliases())


def _new_name(name: str) -> str | None:
    old = name.removeprefix(_ROOT) if name.startswith(_ROOT) else ""
    while old and old not in MOVED:
        old = old.rpartition(".")[0]
    return _ROOT + MOVED[old] + name.removeprefix(_ROOT + old) if old else None


class _Aliases(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        if (new_name := _new_name(name)) is None or (new := find_spec(new_name)) is None:
            return None
        is_package = new.submodule_search_locations is not None
        return ModuleSpec(name, self, loader_state=new_name, is_package=is_package)

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        moved = import_module(module.__spec__.loader_state)
        if hasattr(module, "__path__"):
            # A package keeps its old name, since what was in it may have gone separate ways.
            vars(module)["__getattr__"] = lambda name: getattr(moved, name)
            vars(module)["__all__"] = getattr(moved, "__all__", [])
        else:
            sys.modules[module.__name__] = moved
