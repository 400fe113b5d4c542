"""The current code opens a release's data folder and backup, and gives the same replies."""

import re
import secrets
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from zipfile import ZipFile

from guard.api_client import connect
from guard.assertions import CheckFailed
from guard.comparison import differences, unexplained
from guard.corrections import CORRECTIONS
from guard.recording import Exchange, record
from guard.seed.base_checks import check_base_data
from guard.seed.plans import UpgradePlan, seed_for_upgrade
from guard.seed.upgrade import Upgraded
from guard.stubs.services import Stubs, running_stubs
from guard.versions import CURRENT, Version

_MAY_BE_EMPTY = {
    "file_removals": "a backup leaves it out, and the server empties it within seconds",
}


def check(release: Version, work: Path) -> Iterator[str]:
    data, backup, restored = work / "data", work / "backup.zip", work / "restored"
    with running_stubs() as stubs, ExitStack() as cleanup:
        plan, recorded = _seed_and_record(release, data, backup, stubs, cleanup)
        print(f"{release.name} data: {len(recorded)} replies recorded", flush=True)
        for table in empty_tables(release.tree, backup):
            yield f"the table {table} is empty: seed it, or add it to _MAY_BE_EMPTY in data.py"
        for problem in _upgrade_and_compare(
            release, data, plan, recorded, stubs, from_backup=False
        ):
            yield f"in the data folder, {problem}"
        CURRENT.command(restored, "restore", backup)
        for problem in _upgrade_and_compare(
            release, restored, plan, recorded, stubs, from_backup=True
        ):
            yield f"in the restored backup, {problem}"


def empty_tables(tree: Path, backup: Path) -> list[str]:
    migrations = "".join(file.read_text() for file in tree.glob("alembic/versions/*.py"))
    created = set(re.findall(r'create_table\(\s*"(\w+)"', migrations))
    with ZipFile(backup) as archive:
        sizes = {
            entry.filename.removeprefix("tables/"): entry.file_size
            for entry in archive.infolist()
            if entry.filename.startswith("tables/")
        }
    tables = (created | sizes.keys()) - _MAY_BE_EMPTY.keys()
    return sorted(table for table in tables if not sizes.get(table))


def _seed_and_record(
    release: Version, data: Path, backup: Path, stubs: Stubs, cleanup: ExitStack
) -> tuple[UpgradePlan, list[Exchange]]:
    key, openapi = secrets.token_hex(20), release.openapi()
    settings = stubs.webhooks.settings | stubs.provider.settings | stubs.mail.settings
    with release.serving(data, ANNOTATE_ADMIN_KEY=key, **settings) as url, connect(url) as api:
        no_servers = {"servers": None}  # Each server names its own address.
        if api.http.get("/openapi.json").json() | no_servers != openapi | no_servers:
            raise CheckFailed(f"the server does not publish the openapi.json of {release.name}")
        plan = seed_for_upgrade(release, api, data, key, stubs, cleanup)
        # Back up first, so that a recorded call that changes data shows up as a difference.
        release.command(data, "backup", backup)
        return plan, record(api, plan.seed, openapi)


def _upgrade_and_compare(
    release: Version,
    data: Path,
    plan: UpgradePlan,
    recorded: list[Exchange],
    stubs: Stubs,
    *,
    from_backup: bool,
) -> Iterator[str]:
    # A delivery would change the webhook's state, which the recorded replies show.
    stubs.webhooks.stall()
    # With no SMTP server set, mail is written to the data folder.
    settings = stubs.webhooks.settings | stubs.provider.settings
    with CURRENT.serving(data, **settings) as url, connect(url) as api:
        found = [
            difference
            for call, reply in recorded
            for difference in differences(str(call), reply, api.send(call))
        ]
        yield from unexplained(found, [c for c in CORRECTIONS if c.release == release.name])
        check_base_data(api, plan.seed, recorded)
        # Last seeded first, so that each check finds the data as its seeding step left it.
        for check_feature in reversed(plan.checks):
            check_feature(Upgraded(api, data, from_backup))
