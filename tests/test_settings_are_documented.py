"""`.env.example` and the docs name every setting, with its real default."""

import re
from pathlib import Path

import pytest

from annotate_ws.config import Settings

ROOT = Path(__file__).parents[1]


def as_written(default: object) -> str:
    if default in (None, []):
        return ""
    return str(default).lower() if isinstance(default, bool) else str(default)


@pytest.mark.parametrize(
    ("file", "entry"),
    [
        (".env.example", r"^#(ANNOTATE_\w+)=(.*)$"),
        ("docs/configuration.md", r"^\| `(ANNOTATE_\w+)` \| (?:`(.*?)` )?\|"),
    ],
)
def test_every_setting_is_listed_with_its_default(file: str, entry: str) -> None:
    listed = re.findall(entry, (ROOT / file).read_text(encoding="utf-8"), re.MULTILINE)
    assert dict(listed) == {
        f"ANNOTATE_{name.upper()}": as_written(field.default)
        for name, field in Settings.model_fields.items()
    }
