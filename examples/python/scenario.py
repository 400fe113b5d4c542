"""A tour of the typed API through a generated client. docs/sdks.md says how to run it."""

import os
from collections.abc import Iterator
from io import BytesIO
from typing import TypeVar
from uuid import uuid4

from annotate_client import AuthenticatedClient, models
from annotate_client.api.documents import documents_download, documents_upload
from annotate_client.api.folders import folders_create, folders_list, folders_update
from annotate_client.api.members import members_add
from annotate_client.api.roles import roles_create, roles_delete
from annotate_client.api.workspaces import workspaces_create, workspaces_delete, workspaces_get
from annotate_client.types import UNSET, File, Unset

Reply = TypeVar("Reply")

client = AuthenticatedClient(
    base_url=os.environ["API_URL"], token=os.environ["API_TOKEN"], raise_on_unexpected_status=True
)


def ok(reply: Reply | models.Problem | None) -> Reply:
    """A call returns its result or a `Problem`. This leaves only the result."""
    if reply is None or isinstance(reply, models.Problem):
        raise RuntimeError(f"The call failed: {reply}")
    return reply


def refused(reply: object) -> models.Problem:
    assert isinstance(reply, models.Problem), reply
    return reply


def new_folder(workspace_id: int, name: str, parent_id: str | None = None) -> models.Folder:
    body = models.FolderCreate(name=name, parent_id=parent_id)
    return ok(folders_create.sync(workspace_id, client=client, body=body))


def pages_of_children(workspace_id: int, parent_id: str) -> Iterator[list[models.Folder]]:
    cursor: str | Unset | None = UNSET
    while cursor is not None:
        page: models.FolderPage = ok(
            folders_list.sync(
                workspace_id, client=client, parent_id=parent_id, limit=2, cursor=cursor
            )
        )
        yield page.items
        cursor = page.next_cursor


def add_a_member_in_a_new_role(workspace_id: int) -> None:
    flags = models.RoleFlagChanges(accessws=True, viewall=True)
    new_role = models.RoleCreate(name="Reader", flags=flags)
    role = ok(roles_create.sync(workspace_id, client=client, body=new_role))
    assert (role.flags.viewall, role.flags.upload) == (True, False)

    new_member = models.MemberCreate("reader@example.com", role.id, send_invitation=False)
    member = ok(members_add.sync(workspace_id, client=client, body=new_member))
    assert (member.email, member.role_id) == ("reader@example.com", role.id)

    problem = refused(roles_delete.sync(workspace_id, role.id, client=client))
    assert (problem.status, problem.code) == (409, "role_in_use")


def set_keep_and_clear_a_parent(workspace_id: int) -> None:
    papers, drafts = new_folder(workspace_id, "Papers"), new_folder(workspace_id, "Drafts")

    def update(change: models.FolderUpdate) -> models.Folder:
        return ok(folders_update.sync(workspace_id, drafts.id, client=client, body=change))

    assert update(models.FolderUpdate(parent_id=papers.id)).parent_id == papers.id
    assert update(models.FolderUpdate(name="Final")).parent_id == papers.id  # Left out: it stays.
    assert update(models.FolderUpdate(parent_id=None)).parent_id is None  # Null: to the top level.


def page_through_folders(workspace_id: int) -> None:
    archive = new_folder(workspace_id, "Archive")
    for name in "ABCDE":
        new_folder(workspace_id, name, archive.id)

    names = [[child.name for child in page] for page in pages_of_children(workspace_id, archive.id)]
    assert names == [["A", "B"], ["C", "D"], ["E"]]


def upload_and_download(workspace_id: int) -> None:
    inbox = new_folder(workspace_id, "Inbox")
    content = bytes(range(256))
    file = File(BytesIO(content), "résumé.pdf", "application/pdf")
    upload = models.DocumentUpload(file, folder_id=inbox.id, tags=["draft", "2026"])
    document = ok(documents_upload.sync(workspace_id, client=client, body=upload))
    assert (document.name, document.folder_id) == ("résumé.pdf", inbox.id)
    assert document.tags == ["draft", "2026"]

    download: File = ok(documents_download.sync(workspace_id, document.id, client=client))
    assert download.payload.read() == content


def learn_which_field_is_wrong(workspace_id: int) -> None:
    nameless = models.FolderCreate(name="")
    problem = refused(folders_create.sync(workspace_id, client=client, body=nameless))
    assert (problem.status, problem.code) == (422, "invalid_input")
    assert [error.field for error in problem.errors] == ["name"]


def avoid_a_lost_update(workspace_id: int) -> None:
    folder = new_folder(workspace_id, "Shared")

    def rename(name: str) -> models.Folder | models.Problem | None:
        change, etag = models.FolderUpdate(name=name), f'"{folder.version}"'
        return folders_update.sync(
            workspace_id, folder.id, client=client, body=change, if_match=etag
        )

    assert ok(rename("First")).name == "First"
    problem = refused(rename("Second"))
    assert (problem.status, problem.code) == (412, "version_mismatch")


def retry_without_a_duplicate(workspace_id: int) -> None:
    body, key = models.FolderCreate(name="Once"), str(uuid4())
    first, retry = (
        folders_create.sync_detailed(workspace_id, client=client, body=body, idempotency_key=key)
        for _ in range(2)
    )
    assert retry.headers["Idempotency-Replayed"] == "true"
    assert ok(retry.parsed) == ok(first.parsed)

    found: models.FolderPage = ok(folders_list.sync(workspace_id, client=client, name="Once"))
    assert len(found.items) == 1


def main() -> None:
    workspace = ok(workspaces_create.sync(client=client, body=models.WorkspaceCreate("Research")))
    assert workspace.name == "Research"

    for step in (
        add_a_member_in_a_new_role,
        set_keep_and_clear_a_parent,
        page_through_folders,
        upload_and_download,
        learn_which_field_is_wrong,
        avoid_a_lost_update,
        retry_without_a_duplicate,
    ):
        step(workspace.id)
        print("ok", step.__name__)

    workspaces_delete.sync(workspace.id, client=client)
    assert refused(workspaces_get.sync(workspace.id, client=client)).code == "workspace_not_found"


if __name__ == "__main__":
    with client:
        main()
