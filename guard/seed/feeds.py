"""Change feeds that are pruned, mirrored, or filtered by shares."""

from pathlib import Path
from typing import Any

from guard.api_client import Site
from guard.assertions import require, require_equal
from guard.calls import API, Call, User
from guard.seed.base import Cast
from guard.seed.base_checks import first_streamed
from guard.seed.project import READER, Project
from guard.seed.upgrade import UpgradeCheck, Upgraded
from guard.versions import PROBES, Version


def seed_pruned_feed(release: Version, site: Site, data: Path, cast: Cast) -> UpgradeCheck:
    """Must come before any other workspace, because it removes every event stored so far."""
    owner = cast.tenant
    master_id = site.create(owner, "/workspaces", name="Pruned")["id"]
    mirror_id = site.create(owner, "/workspaces", name="Pruned mirror", master_id=master_id)["id"]
    workspaces = [f"/workspaces/{master_id}", f"/workspaces/{mirror_id}"]
    outdated = {each: _cursor(site, owner, each) for each in workspaces}
    folder = site.create(owner, f"{workspaces[0]}/folders", name="Before")["id"]
    caught_up = {each: _cursor(site, owner, each) for each in workspaces}
    release.run_python(PROBES / "prune_feeds.py", data, cwd=data.parent)
    site.update(owner, f"{workspaces[0]}/folders/{folder}", name="After")
    for each in workspaces:
        require(site.get(owner, f"{each}/events")["pruned_revision"], "a feed was not pruned")

    def check(upgraded: Upgraded) -> None:
        site = upgraded.site
        site.create(owner, f"{workspaces[0]}/folders", name="Later")
        for each in workspaces:
            reply = site.send(Call(owner, "GET", f"{API}{each}/events", {"cursor": outdated[each]}))
            require_equal(
                reply.json().get("code"), "cursor_outdated", "a cursor into pruned events"
            )
            events = site.items(owner, f"{each}/events", cursor=caught_up[each])
            types = [event["type"] for event in events]
            require_equal(types, ["folder.updated", "folder.created"], "the events after pruning")

    return check


def seed_mirror(project: Project, *, hide_roster: bool) -> UpgradeCheck:
    """Writes alternate between mirror and master, so that the mirror stores several checkpoints."""
    site, owner = project.site, project.owner
    mirror_id = site.create(owner, "/workspaces", name="Project mirror", master_id=project.id)["id"]
    mirror = f"/workspaces/{mirror_id}"
    fields = {"email": project.guest.acting, "role_id": READER, "send_invitation": False}
    site.create(owner, f"{mirror}/members", **fields)
    site.update(owner, mirror, hide_roster=hide_roster)
    cursor = _cursor(site, owner, mirror)
    project.record_as(owner, f"{mirror}/events", cursor=cursor)

    def write_to_both(site: Site, label: str) -> None:
        site.update(owner, project.folder(project.open_folder), tags=[label])
        site.update(owner, mirror, about=label)

    write_to_both(site, "first")
    write_to_both(site, "second")

    def check(upgraded: Upgraded) -> None:
        write_to_both(upgraded.site, "later")
        events = upgraded.site.items(owner, f"{mirror}/events", cursor=cursor)
        types = [event["type"] for event in events]
        expected = ["folder.updated", "workspace.updated"]
        require_equal(types[:4] + types[-2:], expected * 3, "a mirror's old and new events")
        revisions = [event["revision"] for event in events]
        require_equal(revisions, sorted(set(revisions)), "the revisions of a mirror's events")

    return check


def seed_cursors(project: Project) -> UpgradeCheck:
    """Must follow the last change to a share, which would make these cursors outdated."""
    site, feed = project.site, f"{project.path}/events"
    cursors = [(user, _cursor(site, user, project.path)) for user in project.users]
    for user, cursor in cursors:
        project.record_as(user, feed, cursor=cursor)

    def tag_folders(site: Site, tag: str) -> None:
        for folder in (project.restricted_folder, project.guest_folder, project.open_folder):
            site.update(project.owner, project.folder(folder), tags=[tag])

    tag_folders(site, "seen")
    # The guest is told that this document has appeared, and the excluded member that it is gone.
    moved = project.document(project.add_document("withdrawn.txt", folder_id=project.open_folder))
    site.post(project.owner, f"{moved}/move", folder_id=project.guest_folder)
    visible = {
        project.guest.name: [project.guest_folder],
        project.excluded.name: [project.open_folder],
    }
    everything = [project.restricted_folder, project.guest_folder, project.open_folder]

    def check(upgraded: Upgraded) -> None:
        tag_folders(upgraded.site, "seen later")
        for user, cursor in cursors:
            expected = visible.get(user.name, everything)
            events = upgraded.site.items(user, feed, cursor=cursor)
            found = [event["resource_id"] for event in events if event["type"] == "folder.updated"]
            require_equal(found, expected * 2, f"the folder events of {user.name}")
            streamed = first_streamed(upgraded.site, user, f"{API}{feed}/stream", cursor)
            require_equal(streamed, expected[0], f"the first streamed event of {user.name}")

    return check


def _cursor(site: Site, user: User, workspace: str) -> Any:
    """A cursor at the present end of the feed."""
    return site.get(user, f"{workspace}/tree")["cursor"]
