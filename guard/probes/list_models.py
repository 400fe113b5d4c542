"""Runs on a release's code. Prints, as JSON, the Pydantic models and enums that it defines.

Its arguments are the modules to look in.
"""

import json
import sys
from enum import Enum
from importlib import import_module

from pydantic import BaseModel


def models_in(module: str) -> list[str]:
    return [
        name
        for name, value in vars(import_module(module)).items()
        if isinstance(value, type)
        and issubclass(value, BaseModel | Enum)
        and value.__module__ == module
    ]


if __name__ == "__main__":
    print(json.dumps({module: models_in(module) for module in sys.argv[1:]}))
