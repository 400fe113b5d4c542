"""Shares of folders and documents, to members, groups and guests."""

from datetime import UTC, datetime, timedelta

from guard.api_client import uploaded_content
from guard.assertions import require_equal, wait_until
from guard.seed.project import EDITOR, Project
from guard.seed.upgrade import UpgradeCheck, Upgraded

_FAR_FUTURE = "2999-01-01T00:00:00Z"


def seed_shares(project: Project) -> UpgradeCheck:
    api, guest, excluded = project.api, project.guest, project.excluded
    secret, memo = (
        project.add_document(name, folder_id=project.restricted_folder)
        for name in ("secret report.txt", "memo.txt")
    )
    handout = project.add_document("handout report.txt", folder_id=project.guest_folder)
    group_share = project.add_share(folder_id=project.restricted_folder, group_id=project.group_id)
    api.update(project.owner, group_share, role_id=EDITOR)
    guest_share = project.add_share(
        folder_id=project.guest_folder, email=guest.acting, expires_at=_FAR_FUTURE
    )
    project.add_share(document_id=memo, email=excluded.acting, expires_at=_FAR_FUTURE)
    api.delete(project.owner, project.add_share(document_id=secret, email=guest.acting))
    api.create(guest, f"{project.document(handout)}/notes", text="A guest's note")
    api.create(project.insider, f"{project.document(secret)}/notes", text="An insider's note")
    day, code = memo.split("_")
    api.legacy(guest, "authorizeReader.php", d=day, c=code)

    project.record(f"{project.path}/shares", email=guest.acting)
    project.record(f"{project.path}/shares", group_id=project.group_id)
    project.record(f"{project.path}/shares", folder_id=project.guest_folder)
    project.record(f"{project.path}/shares", document_id=memo)

    def check(upgraded: Upgraded) -> None:
        api = upgraded.api
        content = api.download(guest, project.document(handout))
        require_equal(content, uploaded_content("handout report.txt"), "a guest's download")
        api.create(guest, f"{project.document(handout)}/notes", text="Later")

        new = api.upload(project.insider, project.path, "later.txt", folder_id=project.guest_folder)
        path = project.document(new["id"])
        require_equal(api.status(guest, path), 200, "a guest's read in a shared folder")
        require_equal(api.status(excluded, path), 404, "a read in a restricted folder")

        fields = {"document_id": new["id"], "email": excluded.acting, "role_id": EDITOR}
        api.create(project.owner, f"{project.path}/shares", **fields)
        require_equal(api.status(excluded, path), 200, "a read through a new share")
        api.delete(project.owner, guest_share)
        require_equal(api.status(guest, path), 404, "a read through a deleted share")

    return check


def seed_expired_share(project: Project) -> None:
    """Must follow all other shares, because creating a share removes the expired ones."""
    user, _ = project.add_account("a former guest", "expired@example.com")
    expires_at = (datetime.now(UTC) + timedelta(seconds=2)).isoformat()
    project.add_share(folder_id=project.open_folder, email=user.acting, expires_at=expires_at)
    folder = project.folder(project.open_folder)
    wait_until(lambda: project.api.status(user, folder) != 200, "a share did not expire")
    project.record_as(user, folder)
    project.record_as(user, "/shared-with-me")
