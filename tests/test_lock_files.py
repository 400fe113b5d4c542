"""The pins in requirements/ follow pyproject.toml. `scripts/lock` brings them up to date."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def pins(name: str) -> dict[str, str]:
    """Fails on anything but an exact version, so also on an index or a download address."""
    lines = (ROOT / "requirements" / f"{name}.txt").read_text().splitlines()
    pinned = (line.partition(" ;")[0].split("==") for line in lines if not line.startswith("#"))
    return dict(pinned)


def unmet(requirements: list[str], versions: dict[str, str]) -> list[str]:
    def is_met(requirement: Requirement) -> bool:
        version = versions.get(canonicalize_name(requirement.name))
        return version is not None and version in requirement.specifier

    return [text for text in requirements if not is_met(Requirement(text))]


def test_each_dependency_is_pinned() -> None:
    assert unmet(PROJECT["dependencies"], pins("runtime")) == []
    assert unmet(PROJECT["optional-dependencies"]["dev"], pins("dev")) == []


def test_the_tests_run_on_the_versions_that_are_served() -> None:
    assert pins("runtime").items() <= pins("dev").items()


def test_a_library_whose_internals_are_used_stays_on_the_tested_minor_version() -> None:
    allowed = {each.name: each.specifier for each in map(Requirement, PROJECT["dependencies"])}
    for name in ("asyncpg", "fastapi", "python-dotenv", "uvicorn"):
        major, minor, *_ = pins("runtime")[name].split(".")
        assert f"{major}.{int(minor) + 1}" not in allowed[name], name
