"""Runs on one version's code. Prints its public interface as a JSON object.

Each key names a command, flag, setting, module or Python name. Its value has the details that must
not change, such as a default.

The argument is a JSON object of modules, and the names to look for in each.
"""

import inspect
import io
import json
import re
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from enum import Enum
from importlib import import_module
from importlib.machinery import NamespaceLoader
from typing import Any

from annotate_ws.cli import main
from annotate_ws.config import Settings

Entries = Iterator[tuple[str, str]]


def commands(*words: str) -> Entries:
    command, sections = " ".join(["annotate-ws", *words]), _help(words)
    parameters = sections.get("Arguments", []) + sections.get("Options", [])
    required = [entry.split()[0] for entry in parameters if re.search(r"required\]", entry)]
    yield f"the command `{command}`", f"requires {required}"
    for entry in sections.get("Options", []):
        names, _, description = entry.partition("  ")
        default = re.search(r"\[default: ([^];]*)", " ".join(description.split()))
        for flag in re.findall(r"(?<![\w-])--?\w[\w-]*", names):
            yield f"the flag `{command} {flag}`", f"default {default and default[1]}"
    for entry in sections.get("Commands", []):
        yield from commands(*words, entry.split()[0])


def _help(words: tuple[str, ...]) -> dict[str, list[str]]:
    """The entries under each heading of `--help`."""
    sys.argv = ["annotate-ws", *words, "--help"]
    with redirect_stdout(io.StringIO()) as text, suppress(SystemExit):
        main()
    sections = re.findall(r"^(\w+):\n((?:  .*\n)+)", text.getvalue(), re.MULTILINE)
    return {title: re.split(r"(?m)^  (?=\S)", body)[1:] for title, body in sections}


def settings() -> Entries:
    prefix = Settings.model_config["env_prefix"]
    for name, field in Settings.model_fields.items():
        default = field.get_default(call_default_factory=True)
        yield f"the setting {prefix}{name.upper()}", f"default {default!r}"


def python_names(wanted: dict[str, list[str]]) -> Entries:
    for path, names in wanted.items():
        try:
            module = import_module(path)
        except ImportError:
            continue
        # A package that has moved may leave a folder with a __pycache__, which Python imports as
        # an empty namespace package. A fresh checkout would not have it.
        if module.__spec__ and isinstance(module.__spec__.loader, NamespaceLoader):
            continue
        yield f"the module {path}", ""
        for name in names:
            if hasattr(module, name):
                yield from _described(f"{path}.{name}", getattr(module, name))


def _described(path: str, value: Any) -> Entries:
    if hasattr(value, "model_fields"):
        yield f"the name {path}", ""
        yield from ((f"the field {path}.{name}", "") for name in value.model_fields)
    elif inspect.isclass(value) and issubclass(value, Enum):
        yield f"the name {path}", ""
        for name, member in value.__members__.items():
            yield f"the member {path}.{name}", f"value {member.value!r}"
    elif inspect.isfunction(value) or (inspect.isclass(value) and "__init__" in vars(value)):
        parameters = inspect.signature(value).parameters.values()
        required = [each.name for each in parameters if each.default is each.empty]
        yield f"the name {path}", f"requires {required}"
        for position, each in enumerate(parameters):
            place = "by keyword" if each.kind is each.KEYWORD_ONLY else f"at {position}"
            yield f"the parameter {each.name} of {path}", f"{place}, default {each.default!r}"
    else:
        yield f"the name {path}", ""
    if inspect.isclass(value):
        for name in _members(value):
            yield f"the member {path}.{name}", ""


def _members(cls: type) -> Iterator[str]:
    ours = [base for base in cls.__mro__ if base.__module__.startswith("annotate_ws")]
    for base in ours:
        for name, member in vars(base).items():
            if not name.startswith("_") and (
                inspect.isfunction(member) or type(member) is property
            ):
                yield name


if __name__ == "__main__":
    wanted = json.loads(sys.argv[1])
    print(json.dumps(dict([*python_names(wanted), *settings(), *commands()])))
