"""What a seeding function's check is given after the upgrade."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from guard.api_client import ApiClient


class Upgraded(NamedTuple):
    """The current code, serving a release's data."""

    api: ApiClient
    data: Path
    # False if `data` is the release's own data folder.
    from_backup: bool


UpgradeCheck = Callable[[Upgraded], None]
