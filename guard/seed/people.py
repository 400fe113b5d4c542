"""Contacts, and people who were renamed, suspended, erased or replaced as owners."""

from guard.assertions import require_equal
from guard.calls import User
from guard.seed.project import EDITOR, Project
from guard.seed.upgrade import UpgradeCheck, Upgraded


def seed_contacts(project: Project) -> UpgradeCheck:
    user = project.insider
    project.site.legacy(user, "apiAddContacts.php", e="first@example.org,second@example.org")
    project.stock.extra_legacy_reads.append(("apiGetContacts", {}))

    def check(upgraded: Upgraded) -> None:
        upgraded.site.legacy(user, "apiDeleteContacts.php", e="first@example.org")
        contacts = upgraded.site.legacy(user, "apiGetContacts.php").json()
        require_equal(contacts, ["second@example.org"], "the contacts after a deletion")

    return check


def seed_changed_address(project: Project) -> UpgradeCheck:
    user, account, document = _member_with_content(project, "before@example.com")
    token = project.site.mint(project.owner, "a renamed member's token", user=user.acting)
    project.site.update(project.owner, account, email="after@example.com")
    project.record_as(token, "/me")

    def check(upgraded: Upgraded) -> None:
        upgraded.site.update(project.owner, account, email="latest@example.com")
        owner = upgraded.site.get(token, document)["owner"]
        require_equal(owner, "latest@example.com", "a document's owner after a change of address")

    return check


def seed_erased_person(project: Project) -> UpgradeCheck:
    user, account, document = _member_with_content(project, "erased@example.com")
    project.site.post(project.owner, f"{account}/erase")
    placeholder = project.site.get(project.owner, document)["owner"]

    def check(upgraded: Upgraded) -> None:
        upgraded.site.create(project.owner, "/accounts", email=user.acting)
        owner = upgraded.site.get(project.owner, document)["owner"]
        require_equal(owner, placeholder, "an erased owner whose address is used again")

    return check


def seed_former_owners(project: Project) -> UpgradeCheck:
    """One gave content away and left, one was deleted, and one handed over a workspace."""
    site, owner, heir = project.site, project.owner, project.insider.acting
    leaver, _, _ = _member_with_content(project, "leaver@example.com")
    handed_over = f"/workspaces/{site.create(leaver, '/workspaces', name='Handed over')['id']}"
    site.create(leaver, f"{handed_over}/members", email=heir, role_id=EDITOR, send_invitation=False)
    site.update(leaver, handed_over, owner=heir)
    transfer = f"{project.path}/transfer-content"
    site.post(owner, transfer, **{"from": leaver.acting, "to": heir})
    site.post(leaver, f"{project.path}/leave")

    deleted, account, document = _member_with_content(project, "deleted@example.com")
    site.create(deleted, f"{project.path}/folders", name="Left behind")
    site.delete(owner, account)

    def check(upgraded: Upgraded) -> None:
        upgraded.site.post(owner, transfer, **{"from": deleted.acting, "to": heir})
        new_owner = upgraded.site.get(owner, document)["owner"]
        require_equal(new_owner, heir, "the owner of a deleted account's transferred document")

    return check


def seed_suspended_account(project: Project) -> UpgradeCheck:
    user, account = project.add_account("a suspended member", "suspended@example.com")
    project.add_member(user)
    token = project.site.mint(project.owner, "a suspended member's token", user=user.acting)
    project.site.update(project.owner, account, suspended=True)
    project.record_as(token, project.path)

    def check(upgraded: Upgraded) -> None:
        upgraded.site.update(project.owner, account, suspended=False)
        require_equal(upgraded.site.status(token, project.path), 200, "a read after a suspension")

    return check


def _member_with_content(project: Project, email: str) -> tuple[User, str, str]:
    """Returns the member, their account's path, and the path of a document that they own."""
    user, account = project.add_account(email, email)
    project.add_member(user)
    name = f"{email.partition('@')[0]}.txt"
    document = project.document(project.site.upload(user, project.path, name)["id"])
    project.site.create(user, f"{document}/notes", text="My note", signed="me")
    return user, account, document
