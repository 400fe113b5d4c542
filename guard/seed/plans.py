"""Which seeding functions run for which release, and in what order."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import NamedTuple

from guard import releases
from guard.api_client import ApiClient
from guard.seed import (
    credentials,
    documents,
    feeds,
    imported,
    invitations,
    people,
    quotas,
    shares,
    trash,
    webhooks,
)
from guard.seed.base import SeedData, create_accounts, seed_base
from guard.seed.project import Project, create_project
from guard.seed.upgrade import UpgradeCheck
from guard.stubs.services import Stubs
from guard.versions import Version

# The release that added shares, the trash, webhooks and everything else that `Project` is for.
_SECOND_RELEASE = "90a6352"


class UpgradePlan(NamedTuple):
    seed: SeedData
    checks: list[UpgradeCheck]


def seed_for_upgrade(
    release: Version, api: ApiClient, data: Path, admin_key: str, stubs: Stubs, cleanup: ExitStack
) -> UpgradePlan:
    """Everything that the release can store."""
    command = partial(release.command, data)
    users = create_accounts(api, command, admin_key)
    if not releases.is_at_least(release, _SECOND_RELEASE):
        seed = seed_base(api, command, users)
        return UpgradePlan(seed, [invitations.seed_queued_invitation(api, seed, has_link=False)])

    checks = [
        feeds.seed_pruned_feed(release, api, data, users),
        imported.seed_imported_workspace(release, api, data, users.admin, cleanup),
    ]
    seed = seed_base(api, command, users)
    project = create_project(api, seed)
    checks += _seed_importable_features(project)
    checks += [
        people.seed_suspended_account(project),
        credentials.seed_api_keys(project),
        credentials.seed_session(project),
        invitations.seed_sent_invitations(project, stubs.mail),
    ]
    credentials.seed_provider_link(project, stubs.provider)
    shares.seed_expired_share(project)
    checks += [
        feeds.seed_mirror(project, hide_roster=True),
        feeds.seed_cursors(project),
        webhooks.seed_webhooks(project, stubs.webhooks),
        # Last, because each deferred delivery doubles the wait for the next.
        invitations.seed_queued_invitation(api, seed, has_link=True),
    ]
    return UpgradePlan(seed, checks)


def seed_for_import(release: Version, api: ApiClient, data: Path, admin_key: str) -> SeedData:
    """Leaves out credentials, webhooks, suspensions and hidden rosters, which no import copies."""
    command = partial(release.command, data)
    seed = seed_base(api, command, create_accounts(api, command, admin_key))
    if releases.is_at_least(release, _SECOND_RELEASE):
        project = create_project(api, seed)
        _seed_importable_features(project)
        feeds.seed_mirror(project, hide_roster=False)
    invitations.seed_queued_invitation(api, seed, has_link=False)
    return seed


def _seed_importable_features(project: Project) -> list[UpgradeCheck]:
    documents.seed_note_controls(project)
    return [
        shares.seed_shares(project),
        trash.seed_trash(project),
        documents.seed_earlier_files(project),
        documents.seed_copy_and_move(project),
        documents.seed_searches_and_filters(project),
        quotas.seed_quotas(project),
        people.seed_contacts(project),
        people.seed_changed_address(project),
        people.seed_erased_person(project),
        people.seed_former_owners(project),
    ]
