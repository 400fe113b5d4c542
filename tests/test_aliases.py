from importlib import import_module
from pathlib import Path

import pytest

import annotate_ws
from annotate_ws.aliases.moved import MOVED, SPLIT


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_every_old_name_leads_to_what_the_new_one_holds(old, new):
    alias, module = import_module(f"annotate_ws.{old}"), import_module(f"annotate_ws.{new}")
    is_stand_in = hasattr(module, "__path__") or old in SPLIT
    assert alias is module or (is_stand_in and alias.__name__.endswith(old))


def test_no_old_name_hides_a_module_of_today():
    root = Path(annotate_ws.__file__).parent
    names = {".".join(path.relative_to(root).with_suffix("").parts) for path in root.rglob("*.py")}
    assert {old for old in MOVED for name in names if f"{name}.".startswith(f"{old}.")} == set()


def test_a_model_is_the_same_class_under_both_names():
    from annotate_ws.folders.schemas import Folder as Old
    from annotate_ws.resources.folders.schemas import Folder

    assert Old is Folder


def test_the_parts_of_a_package_that_was_split_are_found():
    from annotate_ws.db.embedded import running
    from annotate_ws.files import service, store

    assert service.__name__ == "annotate_ws.core.files.service"
    assert store.__name__ == "annotate_ws.storage.files.store"
    assert running is import_module("annotate_ws.storage.db.embedded").running


def test_a_name_that_never_was_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("annotate_ws.folders.nothing")
