"""Change feeds that are pruned, mirrored, or filtered by shares."""

from pathlib import Path
from typing import Any

from guard.api_client import ApiClient
from guard.assertions import require, require_equal
from guard.calls import API, Call, User
from guard.seed.base import SeedUsers
from guard.seed.base_checks import first_streamed_id
from guard.seed.project import READER, Project
from guard.seed.upgrade import UpgradeCheck, Upgraded
from guard.versions import PROBES, Version


def seed_pruned_feed(
    release: Version, api: ApiClient, data: Path, users: SeedUsers
) -> UpgradeCheck:
    """Must come before any other workspace, because it removes every event stored so far."""
    owner = users.tenant
    master_id = api.create(owner, "/workspaces", name="Pruned")["id"]
    mirror_id = api.create(owner, "/workspaces", name="Pruned mirror", master_id=master_id)["id"]
    workspaces = [f"/workspaces/{master_id}", f"/workspaces/{mirror_id}"]
    outdated = {each: _cursor(api, owner, each) for each in workspaces}
    folder = api.create(owner, f"{workspaces[0]}/folders", name="Before")["id"]
    caught_up = {each: _cursor(api, owner, each) for each in workspaces}
    release.run_python(PROBES / "prune_feeds.py", data, cwd=data.parent)
    api.update(owner, f"{workspaces[0]}/folders/{folder}", name="After")
    for each in workspaces:
        require(api.get(owner, f"{each}/events")["pruned_revision"], "a feed was not pruned")

    def check(upgraded: Upgraded) -> None:
        api = upgraded.api
        api.create(owner, f"{workspaces[0]}/folders", name="Later")
        for each in workspaces:
            reply = api.send(Call(owner, "GET", f"{API}{each}/events", {"cursor": outdated[each]}))
            require_equal(
                reply.json().get("code"), "cursor_outdated", "a cursor into pruned events"
            )
            events = api.items(owner, f"{each}/events", cursor=caught_up[each])
            types = [event["type"] for event in events]
            require_equal(types, ["folder.updated", "folder.created"], "the events after pruning")

    return check


def seed_mirror(project: Project, *, hide_roster: bool) -> UpgradeCheck:
    """Writes alternate between mirror and master, so that the mirror stores several checkpoints."""
    api, owner = project.api, project.owner
    mirror_id = api.create(owner, "/workspaces", name="Project mirror", master_id=project.id)["id"]
    mirror = f"/workspaces/{mirror_id}"
    fields = {"email": project.guest.acting, "role_id": READER, "send_invitation": False}
    api.create(owner, f"{mirror}/members", **fields)
    api.update(owner, mirror, hide_roster=hide_roster)
    cursor = _cursor(api, owner, mirror)
    project.record_as(owner, f"{mirror}/events", cursor=cursor)

    def write_to_both(api: ApiClient, label: str) -> None:
        api.update(owner, project.folder(project.open_folder), tags=[label])
        api.update(owner, mirror, about=label)

    write_to_both(api, "first")
    write_to_both(api, "second")

    def check(upgraded: Upgraded) -> None:
        write_to_both(upgraded.api, "later")
        events = upgraded.api.items(owner, f"{mirror}/events", cursor=cursor)
        types = [event["type"] for event in events]
        expected = ["folder.updated", "workspace.updated"]
        require_equal(types[:4] + types[-2:], expected * 3, "a mirror's old and new events")
        revisions = [event["revision"] for event in events]
        require_equal(revisions, sorted(set(revisions)), "the revisions of a mirror's events")

    return check


def seed_cursors(project: Project) -> UpgradeCheck:
    """Must follow the last change to a share, which would make these cursors outdated."""
    api, feed = project.api, f"{project.path}/events"
    cursors = [(user, _cursor(api, user, project.path)) for user in project.users]
    for user, cursor in cursors:
        project.record_as(user, feed, cursor=cursor)

    def tag_folders(api: ApiClient, tag: str) -> None:
        for folder in (project.restricted_folder, project.guest_folder, project.open_folder):
            api.update(project.owner, project.folder(folder), tags=[tag])

    tag_folders(api, "seen")
    # The guest is told that this document has appeared, and the excluded member that it is gone.
    moved = project.document(project.add_document("withdrawn.txt", folder_id=project.open_folder))
    api.post(project.owner, f"{moved}/move", folder_id=project.guest_folder)
    visible = {
        project.guest.name: [project.guest_folder],
        project.excluded.name: [project.open_folder],
    }
    everything = [project.restricted_folder, project.guest_folder, project.open_folder]

    def check(upgraded: Upgraded) -> None:
        tag_folders(upgraded.api, "seen later")
        for user, cursor in cursors:
            expected = visible.get(user.name, everything)
            events = upgraded.api.items(user, feed, cursor=cursor)
            found = [event["resource_id"] for event in events if event["type"] == "folder.updated"]
            require_equal(found, expected * 2, f"the folder events of {user.name}")
            streamed = first_streamed_id(upgraded.api, user, f"{API}{feed}/stream", cursor)
            require_equal(streamed, expected[0], f"the first streamed event of {user.name}")

    return check


def _cursor(api: ApiClient, user: User, workspace: str) -> Any:
    """A cursor at the present end of the feed."""
    return api.get(user, f"{workspace}/tree")["cursor"]
