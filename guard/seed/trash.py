"""Folders and documents in the trash."""

from guard.api_client import uploaded_content
from guard.assertions import require_equal
from guard.calls import API, Call
from guard.seed.project import Project
from guard.seed.upgrade import UpgradeCheck, Upgraded


def seed_trash(project: Project) -> UpgradeCheck:
    api, owner, trash = project.api, project.owner, f"{project.path}/trash"

    # A folder with a subfolder, whose document has a note, an earlier file and a share.
    folder = project.add_folder("Trashed", parent_id=project.open_folder)
    nested = project.add_document(
        "nested.txt", folder_id=project.add_folder("Nested", parent_id=folder)
    )
    api.create(project.insider, f"{project.document(nested)}/notes", text="Trashed along")
    api.replace_file(owner, project.document(nested), b"replaced")
    project.add_share(document_id=nested, email=project.guest.acting)
    api.post(owner, f"{project.folder(folder)}/trash")

    # A document and a folder whose restricted folder has since been deleted for good.
    deleted = project.add_folder("Deleted", restricted=True)
    orphan = project.add_document("orphan.txt", folder_id=deleted)
    api.post(owner, f"{project.document(orphan)}/trash")
    orphan_folder = project.add_folder("Orphan", parent_id=deleted)
    api.post(owner, f"{project.folder(orphan_folder)}/trash")
    api.delete(owner, project.folder(deleted))

    api.update(owner, project.path, delete_to_trash=True)
    single, purged = (
        project.add_document(name, folder_id=project.guest_folder)
        for name in ("single.txt", "purged.txt")
    )
    for document in (single, purged):
        api.delete(owner, project.document(document))
    api.delete(owner, f"{trash}/{purged}")

    def check(upgraded: Upgraded) -> None:
        api, document = upgraded.api, project.document(nested)
        api.post(owner, f"{trash}/{folder}/restore")
        require_equal(api.download(project.guest, document), b"replaced", "a restored file")
        notes = [note["text"] for note in api.items(owner, f"{document}/notes")]
        require_equal(notes, ["Trashed along"], "the notes of a restored document")
        earlier = api.download(owner, f"{document}/file-versions/1")
        require_equal(earlier, uploaded_content("nested.txt"), "its earlier file")

        restore = f"{trash}/{orphan}/restore"
        refusal = api.send(Call(owner, "POST", API + restore, body={"json": {}}))
        require_equal(refusal.json().get("code"), "parent_gone", "a restore with no parent")
        api.post(owner, restore, folder_id=project.open_folder)
        content = api.download(project.excluded, project.document(orphan))
        require_equal(content, uploaded_content("orphan.txt"), "a file restored elsewhere")

        api.delete(owner, f"{trash}/{single}")
        api.delete(owner, project.document(orphan))
        left = [item["id"] for item in api.items(owner, trash)]
        require_equal(left, [orphan, orphan_folder], "the trash after a purge and a new deletion")

    return check
