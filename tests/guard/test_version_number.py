"""The current code must have a higher version number than any release."""

import pytest

from guard import version_number
from guard.versions import CURRENT, Version


def version_with(number, tree):
    tree.mkdir()
    (tree / "pyproject.toml").write_text(f'[project]\nversion = "{number}"\n')
    return Version(tree.name, tree, CURRENT.python)


@pytest.mark.parametrize(
    ("released", "current", "passes"),
    [
        ("0.1.0", "0.2.0", True),
        ("0.9.0", "0.10.0", True),
        ("0.1.0", "0.1.0", False),
        ("0.2.0", "0.1.9", False),
        ("0.2.0", "0.2.0rc1", False),
    ],
)
def test_only_a_higher_number_passes(released, current, passes, tmp_path, monkeypatch):
    monkeypatch.setattr(version_number, "CURRENT", version_with(current, tmp_path / "current"))
    problems = list(version_number.check(version_with(released, tmp_path / "release"), tmp_path))
    assert (problems == []) is passes
