"""Keeping the modules of earlier releases importable under the names that they had."""

import sys
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

from annotate_ws.aliases.moved import MOVED, SPLIT

__all__ = ["MOVED", "install"]

_ROOT = "annotate_ws."


def install() -> None:
    # Ahead of the usual finders: an old folder that still holds a __pycache__ looks like a package.
    sys.meta_path.insert(0, _Aliases())


def _new_name(name: str) -> str | None:
    old = name.removeprefix(_ROOT) if name.startswith(_ROOT) else ""
    while old and old not in MOVED:
        old = old.rpartition(".")[0]
    return _ROOT + MOVED[old] + name.removeprefix(_ROOT + old) if old else None


def _package_attribute(old_name: str, moved: ModuleType, attribute: str) -> object:
    """A submodule is looked up by its old name, because it may not have moved with its package."""
    if attribute.isidentifier() and find_spec(f"{old_name}.{attribute}"):
        return import_module(f"{old_name}.{attribute}")
    return getattr(moved, attribute)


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
            vars(module)["__getattr__"] = partial(_package_attribute, module.__name__, moved)
            vars(module)["__all__"] = getattr(moved, "__all__", [])
        elif others := SPLIT.get(module.__name__.removeprefix(_ROOT)):
            for part in (*(import_module(_ROOT + name) for name in others), moved):
                vars(module).update((k, v) for k, v in vars(part).items() if not k.startswith("_"))
        else:
            sys.modules[module.__name__] = moved
