"""Earlier files, copies, moves between workspaces, note controls, and searches and filters."""

from guard.api_client import uploaded_content
from guard.assertions import require_equal
from guard.seed.project import Project
from guard.seed.upgrade import UpgradeCheck, Upgraded


def seed_earlier_files(project: Project) -> UpgradeCheck:
    api, owner = project.api, project.owner
    document = project.document(project.add_document("draft.txt", folder_id=project.guest_folder))
    versions = f"{document}/file-versions"
    for content in (b"second", b"third", b"fourth"):
        api.replace_file(owner, document, content)
    api.delete(owner, f"{versions}/2")
    api.post(owner, f"{versions}/3/restore")

    def check(upgraded: Upgraded) -> None:
        api = upgraded.api
        api.post(owner, f"{versions}/1/restore")
        restored = api.download(project.guest, document)
        require_equal(restored, uploaded_content("draft.txt"), "a restored earlier file")
        ids = [version["id"] for version in api.items(owner, versions)]
        contents = [api.download(owner, f"{versions}/{each}") for each in ids]
        require_equal(contents, [b"third", b"fourth"], "the earlier files after a restore")

    return check


def seed_copy_and_move(project: Project) -> UpgradeCheck:
    """The copy and its source have one stored file between them."""
    api, owner, main = project.api, project.owner, project.seed.workspace
    moved = api.upload(owner, main, "moved.txt")["id"]
    api.post(owner, f"{main}/documents/{moved}/move", workspace_id=project.id, folder_id=None)
    copy = api.create(owner, f"{project.document(moved)}/copy", name="copy.txt")["id"]

    def check(upgraded: Upgraded) -> None:
        upgraded.api.post(owner, f"{project.document(moved)}/trash")
        upgraded.api.delete(owner, f"{project.path}/trash/{moved}")
        content = upgraded.api.download(owner, project.document(copy))
        require_equal(content, uploaded_content("moved.txt"), "a copy whose source is deleted")

    return check


def seed_note_controls(project: Project) -> None:
    api, owner = project.api, project.owner
    document = project.document(project.add_document("reviewed.txt", folder_id=project.open_folder))
    notes = f"{document}/notes"
    sketch = api.create(project.insider, notes, text="A sketch", border="b1", drawing="[]")
    api.update(owner, f"{notes}/{sketch['id']}", text="Edited by a moderator")
    feedback = api.create(project.excluded, notes, text="Feedback", visibility="feedback")
    api.create(owner, notes, text="An answer", reply_to=feedback["id"])
    api.update(
        owner,
        document,
        closed_for_comments=True,
        allowed_annotators=[project.insider.acting],
        denied_annotators=[project.excluded.acting],
        default_note_visibility="feedback",
        allow_note_visibility_change=False,
        allow_new_note_tags=False,
        add_to_contacts=True,
    )
    project.seed.extra_legacy_reads += [("listActivity", {}), ("listActivity", {"allusers": 1})]


def seed_searches_and_filters(project: Project) -> UpgradeCheck:
    """These read the search terms and sort keys that the release computed and stored."""
    api, owner, documents = project.api, project.owner, f"{project.path}/documents"
    doctype = api.create(
        owner, f"{project.path}/doctypes", name="Report", about="Yearly", new_tags=False
    )["id"]
    doctag = api.create(owner, f"{project.path}/doctags", name="Final")["id"]
    for name in ("Réport 10 研究.txt", "report 9.txt"):
        document = project.add_document(name, folder_id=project.open_folder, tags=["annual"])
    api.update(owner, project.document(document), doctype_id=doctype, doctag_ids=[doctag])

    for words in ("report", "ANNUAL rep", "研究", "note", "nested"):
        project.record("/search", q=words)
    project.record("/search", q="report", workspace_id=project.id, limit=1)
    cursor = api.get(owner, "/search", q="report", limit=1)["next_cursor"]
    project.record_as(owner, "/search", q="report", cursor=cursor)
    for sort in ("natural", "-natural", "created_at"):
        project.record(f"{project.path}/folders", sort=sort)
        project.record(documents, sort=sort)
        cursor = api.get(owner, documents, sort=sort, limit=1)["next_cursor"]
        project.record_as(owner, documents, sort=sort, cursor=cursor)
    project.record(documents, doctype_id=doctype)
    project.record(documents, doctag_id=doctag)
    project.record(documents, tag="annual")
    project.record(documents, owner=owner.email)

    def check(upgraded: Upgraded) -> None:
        upgraded.api.upload(owner, project.path, "report 11.txt", tags=["annual"])
        found = upgraded.api.items(owner, documents, tag="annual", sort="natural")
        expected = ["report 9.txt", "Réport 10 研究.txt", "report 11.txt"]
        require_equal([each["name"] for each in found], expected, "old and new names in order")
        hits = upgraded.api.items(owner, "/search", q="annual report")
        require_equal({hit["name"] for hit in hits}, set(expected), "old and new search hits")

    return check
