"""A workspace that uses every feature of today's code, for a release's client to read.

A new feature adds a step to STEPS. The step leaves its traces in the feed and the grants, and
adds a reader if the feature lets in a new kind of user.
"""

from dataclasses import dataclass, field

from guard.api_client import Site
from guard.calls import User
from guard.versions import Command

# A reserved name, which no machine has.
WEBHOOK_HOST = "hooks.invalid"


@dataclass
class Showroom:
    site: Site
    owner: User
    id: int
    # Each holds a token, and must be able to read the feed of the workspace that it is paired with.
    readers: list[tuple[User, int]] = field(default_factory=list)
    # The readers who are let in by shares alone.
    guests: list[User] = field(default_factory=list)

    @property
    def path(self) -> str:
        return f"/workspaces/{self.id}"

    def add(self, kind: str, /, **fields: object) -> str:
        """Create a thing as the owner, and return its path."""
        listing = f"{self.path}/{kind}"
        return f"{listing}/{self.site.create(self.owner, listing, **fields)['id']}"

    def admit(self, name: str, role_id: int, workspace_id: int | None = None) -> User:
        """Add a member, who is also a reader."""
        email, workspace_id = f"{name}@example.com", workspace_id or self.id
        self.site.create(self.owner, "/accounts", email=email)
        members = f"/workspaces/{workspace_id}/members"
        self.site.create(self.owner, members, email=email, role_id=role_id, send_invitation=False)
        reader = self.site.mint(self.owner, name, user=email)
        self.readers.append((reader, workspace_id))
        return reader


def workspace_and_settings(room: Showroom) -> None:
    room.site.update(room.owner, room.path, about="Every feature")
    room.site.update(room.owner, f"{room.path}/settings", extra={"theme": "dark"})


def members(room: Showroom) -> None:
    room.admit("user", role_id=1)
    room.admit("viewer", role_id=2)
    passing = room.add("members", email="passing@example.com", role_id=2, send_invitation=False)
    room.site.update(room.owner, passing, role_id=1)
    room.site.delete(room.owner, passing)


def roles_groups_doctypes_and_doctags(room: Showroom) -> None:
    for kind in ("roles", "groups", "doctypes", "doctags"):
        room.add(kind, name="Kept")
        passing = room.add(kind, name="Passing")
        room.site.update(room.owner, passing, name="Renamed")
        room.site.delete(room.owner, passing)


def folders_and_documents(room: Showroom) -> None:
    site, owner = room.site, room.owner
    kept = site.create(owner, f"{room.path}/folders", name="Kept")["id"]
    site.upload(owner, room.path, "kept.txt", folder_id=kept)
    folder = room.add("folders", name="Passing")
    document = f"{room.path}/documents/{site.upload(owner, room.path, 'passing.txt')['id']}"
    for thing, parent in ((folder, "parent_id"), (document, "folder_id")):
        site.update(owner, thing, name="Renamed")
        site.post(owner, f"{thing}/move", **{parent: kept})
        site.delete(owner, thing)


def earlier_files(room: Showroom) -> None:
    site, owner = room.site, room.owner
    document = f"{room.path}/documents/{site.upload(owner, room.path, 'replaced.txt')['id']}"
    for content in (b"second", b"third"):
        site.replace_file(owner, document, content)
    site.post(owner, f"{document}/file-versions/1/restore")
    site.delete(owner, f"{document}/file-versions/2")


def renamed_fields(room: Showroom) -> None:
    site, owner, field = room.site, room.owner, {"name": "total", "type": "number"}
    doctype = site.create(owner, f"{room.path}/doctypes", name="Bill", custom_fields=[field])["id"]
    document = f"{room.path}/documents/{site.upload(owner, room.path, 'bill.txt')['id']}"
    site.update(owner, document, doctype_id=doctype, fields={"total": 1})
    renamed = field | {"name": "sum", "renamed_from": "total"}
    site.update(owner, f"{room.path}/doctypes/{doctype}", custom_fields=[renamed])


def notes(room: Showroom) -> None:
    document_id = room.site.upload(room.owner, room.path, "noted.txt")["id"]
    for visibility in ("shared", "private", "feedback"):
        note = room.add(f"documents/{document_id}/notes", text="A note", visibility=visibility)
        room.site.update(room.owner, note, text="Edited")
        room.site.delete(room.owner, note)


def note_controls(room: Showroom) -> None:
    document = f"documents/{room.site.upload(room.owner, room.path, 'closed.txt')['id']}"
    room.add(f"{document}/notes", text="A sketch", border="b1", drawing="[]")
    room.site.update(
        room.owner,
        f"{room.path}/{document}",
        closed_for_comments=True,
        denied_annotators=["user@example.com"],
        default_note_visibility="feedback",
    )


def own_work_only(room: Showroom) -> None:
    flags = {"accessws": True, "viewown": True, "upload": True}
    role = room.site.create(room.owner, f"{room.path}/roles", name="Own work", flags=flags)
    author = room.admit("author", role["id"])
    room.site.create(author, f"{room.path}/folders", name="Mine")
    room.site.upload(author, room.path, "mine.txt")


def shares_and_restrictions(room: Showroom) -> None:
    site, owner, folders = room.site, room.owner, f"{room.path}/folders"
    closed = site.create(owner, folders, name="Closed", restricted=True)["id"]
    handed = site.create(owner, folders, name="Handed out", parent_id=closed)["id"]
    insider = room.admit("insider", role_id=1)
    members = site.get(owner, f"{room.path}/members")["items"]
    insiders = [member["id"] for member in members if member["email"] == "insider@example.com"]
    group = site.create(owner, f"{room.path}/groups", name="Insiders", member_ids=insiders)["id"]
    site.create(owner, "/accounts", email=(email := "guest@example.com"))
    room.guests.append(guest := site.mint(owner, "a guest", user=email))
    room.readers.append((guest, room.id))
    terms = {"role_id": 2, "send_invitation": False}
    room.add("shares", folder_id=handed, email=email, expires_at="2999-01-01T00:00:00Z", **terms)
    site.update(owner, room.add("shares", folder_id=closed, group_id=group, **terms), role_id=1)
    site.upload(insider, room.path, "handout.txt", folder_id=handed)
    # Out of the sight of most members, and into that of the guest.
    moved = site.upload(owner, room.path, "withdrawn.txt")["id"]
    site.post(owner, f"{room.path}/documents/{moved}/move", folder_id=handed)
    site.delete(owner, room.add("shares", document_id=moved, email="author@example.com", **terms))


def trash(room: Showroom) -> None:
    site, owner, folders = room.site, room.owner, f"{room.path}/folders"
    closed = site.create(owner, folders, name="Put away", restricted=True)["id"]
    folder = site.create(owner, folders, name="Restored")["id"]
    noted, purged, left = (
        site.upload(owner, room.path, name, folder_id=folder)["id"]
        for name in ("restored.txt", "purged.txt", "trashed.txt")
    )
    room.add(f"documents/{noted}/notes", text="Restored too")
    for document in (purged, left):
        site.post(owner, f"{room.path}/documents/{document}/trash")
    site.delete(owner, f"{room.path}/trash/{purged}")
    for destination in ({}, {"parent_id": closed}):
        site.post(owner, f"{folders}/{folder}/trash")
        site.post(owner, f"{room.path}/trash/{folder}/restore", **destination)


def copies_and_moves_between_workspaces(room: Showroom) -> None:
    site, owner = room.site, room.owner
    other = site.create(owner, "/workspaces", name="Elsewhere")["id"]
    folder = site.create(owner, f"{room.path}/folders", name="Travelling")["id"]
    document = site.upload(owner, room.path, "travelling.txt", folder_id=folder)["id"]
    room.add(f"documents/{document}/notes", text="Goes along")
    room.add(f"folders/{folder}/copy", name="Copied")
    for source, target in ((room.id, other), (other, room.id)):
        move = f"/workspaces/{source}/folders/{folder}/move"
        site.post(owner, move, workspace_id=target, parent_id=None)


def clones(room: Showroom) -> None:
    clone = room.site.create(room.owner, f"{room.path}/clone", name="Clone", with_members=True)
    room.readers.append((room.owner, clone["id"]))


def mirrors(room: Showroom) -> None:
    kept, passing = (
        room.site.create(room.owner, "/workspaces", name=name, master_id=room.id)["id"]
        for name in ("Mirror", "Detached")
    )
    room.admit("onlooker", role_id=2, workspace_id=kept)
    room.site.delete(room.owner, f"{room.path}/mirrors/{passing}")


def workspaces_of_managed_accounts(room: Showroom) -> None:
    manager = room.admit("manager", role_id=1)
    theirs = room.site.create(manager, "/workspaces", name="Managed")["id"]
    room.readers += [(manager, theirs), (room.owner, theirs)]


def bounded_tokens(room: Showroom) -> None:
    bounded = room.site.mint(room.owner, "a bounded token", workspace_id=room.id, read_only=True)
    room.readers.append((bounded, room.id))


def erased_people(room: Showroom) -> None:
    account = room.site.create(room.owner, "/accounts", email="erased@example.com")
    room.add("members", email=account["email"], role_id=2, send_invitation=False)
    room.site.post(room.owner, f"/accounts/{account['id']}/erase")


def given_content_and_a_hidden_roster(room: Showroom) -> None:
    site, owner = room.site, room.owner
    workspace_id = site.create(owner, "/workspaces", name="Class")["id"]
    path = f"/workspaces/{workspace_id}"
    room.readers.append((owner, workspace_id))
    room.admit("heir", role_id=1, workspace_id=workspace_id)
    site.update(owner, path, hide_roster=True)
    folder = site.create(owner, f"{path}/folders", name="Given")["id"]
    site.upload(owner, path, "given.txt", folder_id=folder)
    site.post(
        owner, f"{path}/transfer-content", **{"from": "owner@example.com", "to": "heir@example.com"}
    )


def webhooks(room: Showroom) -> None:
    room.add("webhooks", url=f"https://{WEBHOOK_HOST}/", paused=True)


STEPS = [
    workspace_and_settings,
    members,
    roles_groups_doctypes_and_doctags,
    folders_and_documents,
    earlier_files,
    renamed_fields,
    notes,
    note_controls,
    own_work_only,
    shares_and_restrictions,
    trash,
    copies_and_moves_between_workspaces,
    clones,
    mirrors,
    workspaces_of_managed_accounts,
    bounded_tokens,
    erased_people,
    given_content_and_a_hidden_roster,
    webhooks,
]


def furnish(site: Site, command: Command, admin: User) -> Showroom:
    email = site.create(admin, "/accounts", email="owner@example.com", licensed=True)["email"]
    owner = site.mint(User("the owner", email, command("keys", "create", email)), "the owner")
    room = Showroom(site, owner, site.create(owner, "/workspaces", name="Showroom")["id"])
    room.readers += [(admin, room.id), (owner, room.id)]
    for step in STEPS:
        step(room)
    return room
