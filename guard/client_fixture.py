"""A workspace that uses every feature of the current code, for a release's client to read.

For a new feature, add a step to STEPS that uses it, so that it appears in the feed and the grants.
If the feature gives access to a new kind of user, add one to `Fixture.readers`.
"""

from dataclasses import dataclass, field

from guard.api_client import ApiClient
from guard.calls import User
from guard.versions import Command

# Never contacted: the webhook is paused, and `.invalid` names do not resolve.
WEBHOOK_HOST = "hooks.invalid"


@dataclass
class Fixture:
    api: ApiClient
    owner: User
    id: int
    # Users with a bearer token, each with the id of a workspace whose feed they may read.
    readers: list[tuple[User, int]] = field(default_factory=list)
    # The readers who have shares but no membership.
    guests: list[User] = field(default_factory=list)

    @property
    def path(self) -> str:
        return f"/workspaces/{self.id}"

    def add(self, kind: str, /, **fields: object) -> str:
        """Create a resource as the owner, and return its path."""
        listing = f"{self.path}/{kind}"
        return f"{listing}/{self.api.create(self.owner, listing, **fields)['id']}"

    def add_reader(self, name: str, role_id: int, workspace_id: int | None = None) -> User:
        """Create an account, make it a member, and add it to `readers`."""
        email, workspace_id = f"{name}@example.com", workspace_id or self.id
        self.api.create(self.owner, "/accounts", email=email)
        members = f"/workspaces/{workspace_id}/members"
        self.api.create(self.owner, members, email=email, role_id=role_id, send_invitation=False)
        reader = self.api.create_token(self.owner, name, user=email)
        self.readers.append((reader, workspace_id))
        return reader


def workspace_and_settings(fixture: Fixture) -> None:
    fixture.api.update(fixture.owner, fixture.path, about="Every feature")
    fixture.api.update(fixture.owner, f"{fixture.path}/settings", extra={"theme": "dark"})


def members(fixture: Fixture) -> None:
    fixture.add_reader("user", role_id=1)
    fixture.add_reader("viewer", role_id=2)
    temporary = fixture.add(
        "members", email="temporary@example.com", role_id=2, send_invitation=False
    )
    fixture.api.update(fixture.owner, temporary, role_id=1)
    fixture.api.delete(fixture.owner, temporary)


def roles_groups_doctypes_and_doctags(fixture: Fixture) -> None:
    for kind in ("roles", "groups", "doctypes", "doctags"):
        fixture.add(kind, name="Kept")
        temporary = fixture.add(kind, name="Temporary")
        fixture.api.update(fixture.owner, temporary, name="Renamed")
        fixture.api.delete(fixture.owner, temporary)


def folders_and_documents(fixture: Fixture) -> None:
    api, owner = fixture.api, fixture.owner
    kept = api.create(owner, f"{fixture.path}/folders", name="Kept")["id"]
    api.upload(owner, fixture.path, "kept.txt", folder_id=kept)
    folder = fixture.add("folders", name="Temporary")
    document = f"{fixture.path}/documents/{api.upload(owner, fixture.path, 'temporary.txt')['id']}"
    for item, parent in ((folder, "parent_id"), (document, "folder_id")):
        api.update(owner, item, name="Renamed")
        api.post(owner, f"{item}/move", **{parent: kept})
        api.delete(owner, item)


def earlier_files(fixture: Fixture) -> None:
    api, owner = fixture.api, fixture.owner
    document = f"{fixture.path}/documents/{api.upload(owner, fixture.path, 'replaced.txt')['id']}"
    for content in (b"second", b"third"):
        api.replace_file(owner, document, content)
    api.post(owner, f"{document}/file-versions/1/restore")
    api.delete(owner, f"{document}/file-versions/2")


def renamed_fields(fixture: Fixture) -> None:
    api, owner, field = fixture.api, fixture.owner, {"name": "total", "type": "number"}
    doctype = api.create(owner, f"{fixture.path}/doctypes", name="Bill", custom_fields=[field])[
        "id"
    ]
    document = f"{fixture.path}/documents/{api.upload(owner, fixture.path, 'bill.txt')['id']}"
    api.update(owner, document, doctype_id=doctype, fields={"total": 1})
    renamed = field | {"name": "sum", "renamed_from": "total"}
    api.update(owner, f"{fixture.path}/doctypes/{doctype}", custom_fields=[renamed])


def notes(fixture: Fixture) -> None:
    document_id = fixture.api.upload(fixture.owner, fixture.path, "noted.txt")["id"]
    for visibility in ("shared", "private", "feedback"):
        note = fixture.add(f"documents/{document_id}/notes", text="A note", visibility=visibility)
        fixture.api.update(fixture.owner, note, text="Edited")
        fixture.api.delete(fixture.owner, note)


def note_controls(fixture: Fixture) -> None:
    document = (
        f"documents/{fixture.api.upload(fixture.owner, fixture.path, 'restricted.txt')['id']}"
    )
    fixture.add(f"{document}/notes", text="A sketch", border="b1", drawing="[]")
    fixture.api.update(
        fixture.owner,
        f"{fixture.path}/{document}",
        closed_for_comments=True,
        denied_annotators=["user@example.com"],
        default_note_visibility="feedback",
    )


def viewown_member(fixture: Fixture) -> None:
    flags = {"accessws": True, "viewown": True, "upload": True}
    role = fixture.api.create(fixture.owner, f"{fixture.path}/roles", name="Own work", flags=flags)
    author = fixture.add_reader("author", role["id"])
    fixture.api.create(author, f"{fixture.path}/folders", name="Mine")
    fixture.api.upload(author, fixture.path, "mine.txt")


def shares_and_restrictions(fixture: Fixture) -> None:
    api, owner, folders = fixture.api, fixture.owner, f"{fixture.path}/folders"
    restricted = api.create(owner, folders, name="Closed", restricted=True)["id"]
    shared = api.create(owner, folders, name="Handed out", parent_id=restricted)["id"]
    insider = fixture.add_reader("insider", role_id=1)
    members = api.get(owner, f"{fixture.path}/members")["items"]
    insiders = [member["id"] for member in members if member["email"] == "insider@example.com"]
    group = api.create(owner, f"{fixture.path}/groups", name="Insiders", member_ids=insiders)["id"]
    api.create(owner, "/accounts", email=(email := "guest@example.com"))
    fixture.guests.append(guest := api.create_token(owner, "a guest", user=email))
    fixture.readers.append((guest, fixture.id))
    share_fields = {"role_id": 2, "send_invitation": False}
    fixture.add(
        "shares", folder_id=shared, email=email, expires_at="2999-01-01T00:00:00Z", **share_fields
    )
    api.update(
        owner,
        fixture.add("shares", folder_id=restricted, group_id=group, **share_fields),
        role_id=1,
    )
    api.upload(insider, fixture.path, "handout.txt", folder_id=shared)
    # The move hides this document from most members, and shows it to the guest.
    moved = api.upload(owner, fixture.path, "withdrawn.txt")["id"]
    api.post(owner, f"{fixture.path}/documents/{moved}/move", folder_id=shared)
    api.delete(
        owner, fixture.add("shares", document_id=moved, email="author@example.com", **share_fields)
    )


def trash(fixture: Fixture) -> None:
    api, owner, folders = fixture.api, fixture.owner, f"{fixture.path}/folders"
    restricted = api.create(owner, folders, name="Put away", restricted=True)["id"]
    folder = api.create(owner, folders, name="Restored")["id"]
    noted, purged, left = (
        api.upload(owner, fixture.path, name, folder_id=folder)["id"]
        for name in ("restored.txt", "purged.txt", "trashed.txt")
    )
    fixture.add(f"documents/{noted}/notes", text="Restored too")
    for document in (purged, left):
        api.post(owner, f"{fixture.path}/documents/{document}/trash")
    api.delete(owner, f"{fixture.path}/trash/{purged}")
    for destination in ({}, {"parent_id": restricted}):
        api.post(owner, f"{folders}/{folder}/trash")
        api.post(owner, f"{fixture.path}/trash/{folder}/restore", **destination)


def copies_and_moves_between_workspaces(fixture: Fixture) -> None:
    api, owner = fixture.api, fixture.owner
    other = api.create(owner, "/workspaces", name="Elsewhere")["id"]
    folder = api.create(owner, f"{fixture.path}/folders", name="Travelling")["id"]
    document = api.upload(owner, fixture.path, "travelling.txt", folder_id=folder)["id"]
    fixture.add(f"documents/{document}/notes", text="Goes along")
    fixture.add(f"folders/{folder}/copy", name="Copied")
    for source, target in ((fixture.id, other), (other, fixture.id)):
        move = f"/workspaces/{source}/folders/{folder}/move"
        api.post(owner, move, workspace_id=target, parent_id=None)


def clones(fixture: Fixture) -> None:
    clone = fixture.api.create(
        fixture.owner, f"{fixture.path}/clone", name="Clone", with_members=True
    )
    fixture.readers.append((fixture.owner, clone["id"]))


def mirrors(fixture: Fixture) -> None:
    kept, temporary = (
        fixture.api.create(fixture.owner, "/workspaces", name=name, master_id=fixture.id)["id"]
        for name in ("Mirror", "Detached")
    )
    fixture.add_reader("mirror-member", role_id=2, workspace_id=kept)
    fixture.api.delete(fixture.owner, f"{fixture.path}/mirrors/{temporary}")


def workspaces_of_managed_accounts(fixture: Fixture) -> None:
    manager = fixture.add_reader("manager", role_id=1)
    theirs = fixture.api.create(manager, "/workspaces", name="Managed")["id"]
    fixture.readers += [(manager, theirs), (fixture.owner, theirs)]


def scoped_tokens(fixture: Fixture) -> None:
    scoped = fixture.api.create_token(
        fixture.owner, "a scoped token", workspace_id=fixture.id, read_only=True
    )
    fixture.readers.append((scoped, fixture.id))


def erased_people(fixture: Fixture) -> None:
    account = fixture.api.create(fixture.owner, "/accounts", email="erased@example.com")
    fixture.add("members", email=account["email"], role_id=2, send_invitation=False)
    fixture.api.post(fixture.owner, f"/accounts/{account['id']}/erase")


def transferred_content_and_a_hidden_roster(fixture: Fixture) -> None:
    api, owner = fixture.api, fixture.owner
    workspace_id = api.create(owner, "/workspaces", name="Class")["id"]
    path = f"/workspaces/{workspace_id}"
    fixture.readers.append((owner, workspace_id))
    fixture.add_reader("recipient", role_id=1, workspace_id=workspace_id)
    api.update(owner, path, hide_roster=True)
    folder = api.create(owner, f"{path}/folders", name="Given")["id"]
    api.upload(owner, path, "given.txt", folder_id=folder)
    api.post(
        owner,
        f"{path}/transfer-content",
        **{"from": "owner@example.com", "to": "recipient@example.com"},
    )


def webhooks(fixture: Fixture) -> None:
    fixture.add("webhooks", url=f"https://{WEBHOOK_HOST}/", paused=True)


STEPS = [
    workspace_and_settings,
    members,
    roles_groups_doctypes_and_doctags,
    folders_and_documents,
    earlier_files,
    renamed_fields,
    notes,
    note_controls,
    viewown_member,
    shares_and_restrictions,
    trash,
    copies_and_moves_between_workspaces,
    clones,
    mirrors,
    workspaces_of_managed_accounts,
    scoped_tokens,
    erased_people,
    transferred_content_and_a_hidden_roster,
    webhooks,
]


def create_fixture(api: ApiClient, command: Command, admin: User) -> Fixture:
    email = api.create(admin, "/accounts", email="owner@example.com", licensed=True)["email"]
    owner = api.create_token(
        User("the owner", email, command("keys", "create", email)), "the owner"
    )
    fixture = Fixture(api, owner, api.create(owner, "/workspaces", name="Fixture")["id"])
    fixture.readers += [(admin, fixture.id), (owner, fixture.id)]
    for step in STEPS:
        step(fixture)
    return fixture
