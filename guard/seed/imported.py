"""A workspace that the release has imported from another server."""

import secrets
from contextlib import ExitStack
from pathlib import Path

from guard.api_client import ApiClient, connect, uploaded_content
from guard.assertions import require
from guard.calls import User
from guard.seed.upgrade import UpgradeCheck, Upgraded
from guard.versions import CURRENT, Version

_FILE_NAME = "imported.txt"


def seed_imported_workspace(
    release: Version, api: ApiClient, data: Path, admin: User, cleanup: ExitStack
) -> UpgradeCheck:
    """The source is a second server of the release. It runs until `cleanup` is closed."""
    owner = User("the source's admin", "importer@example.net", secrets.token_hex(20))
    settings = {"ANNOTATE_ADMIN_EMAIL": owner.email, "ANNOTATE_ADMIN_KEY": owner.key}
    url = cleanup.enter_context(release.serving(data.with_name("source"), **settings))
    highest_id = max(each["id"] for each in api.items(admin, "/workspaces", scope="all"))
    with connect(url) as source:
        # An import keeps the workspace's id, so skip the ids that the destination has used.
        while (new_id := source.create(owner, "/workspaces", name="Imported")["id"]) <= highest_id:
            source.delete(owner, f"/workspaces/{new_id}")
        workspace = f"/workspaces/{new_id}"
        document_id = source.upload(owner, workspace, _FILE_NAME)["id"]
        source.create(owner, f"{workspace}/documents/{document_id}/notes", text="Imported")

    files = data.with_name("source-files")
    folder = files.joinpath(*document_id.split("_"))
    folder.mkdir(parents=True)
    (folder / _FILE_NAME).write_bytes(uploaded_content(_FILE_NAME))
    command = ("import", url, "--user", owner.email, f"--key={owner.key}", "--files", str(files))
    release.command(data, *command)

    def check(upgraded: Upgraded) -> None:
        report = CURRENT.command(upgraded.data, *command)
        require("imported before" in report, f"an imported workspace is not recognised:\n{report}")
        upgraded.api.create(admin, f"{workspace}/documents/{document_id}/notes", text="Later")

    return check
