"""Contacts, and people who were renamed, suspended, erased or replaced as owners."""

from guard.assertions import require_equal
from guard.calls import User
from guard.seed.project import EDITOR, Project
from guard.seed.upgrade import UpgradeCheck, Upgraded


def seed_contacts(project: Project) -> UpgradeCheck:
    user = project.insider
    project.api.legacy(user, "apiAddContacts.php", e="first@example.org,second@example.org")
    project.seed.extra_legacy_reads.append(("apiGetContacts", {}))

    def check(upgraded: Upgraded) -> None:
        upgraded.api.legacy(user, "apiDeleteContacts.php", e="first@example.org")
        contacts = upgraded.api.legacy(user, "apiGetContacts.php").json()
        require_equal(contacts, ["second@example.org"], "the contacts after a deletion")

    return check


def seed_changed_address(project: Project) -> UpgradeCheck:
    user, account, document = _member_with_content(project, "before@example.com")
    token = project.api.create_token(project.owner, "a renamed member's token", user=user.acting)
    project.api.update(project.owner, account, email="after@example.com")
    project.record_as(token, "/me")

    def check(upgraded: Upgraded) -> None:
        upgraded.api.update(project.owner, account, email="latest@example.com")
        owner = upgraded.api.get(token, document)["owner"]
        require_equal(owner, "latest@example.com", "a document's owner after a change of address")

    return check


def seed_erased_person(project: Project) -> UpgradeCheck:
    user, account, document = _member_with_content(project, "erased@example.com")
    project.api.post(project.owner, f"{account}/erase")
    placeholder = project.api.get(project.owner, document)["owner"]

    def check(upgraded: Upgraded) -> None:
        upgraded.api.create(project.owner, "/accounts", email=user.acting)
        owner = upgraded.api.get(project.owner, document)["owner"]
        require_equal(owner, placeholder, "an erased owner whose address is used again")

    return check


def seed_former_owners(project: Project) -> UpgradeCheck:
    """One gave content away and left, one was deleted, and one handed over a workspace."""
    api, owner, new_owner_email = project.api, project.owner, project.insider.acting
    leaver, _, _ = _member_with_content(project, "leaver@example.com")
    handed_over = f"/workspaces/{api.create(leaver, '/workspaces', name='Handed over')['id']}"
    api.create(
        leaver,
        f"{handed_over}/members",
        email=new_owner_email,
        role_id=EDITOR,
        send_invitation=False,
    )
    api.update(leaver, handed_over, owner=new_owner_email)
    transfer = f"{project.path}/transfer-content"
    api.post(owner, transfer, **{"from": leaver.acting, "to": new_owner_email})
    api.post(leaver, f"{project.path}/leave")

    deleted, account, document = _member_with_content(project, "deleted@example.com")
    api.create(deleted, f"{project.path}/folders", name="Left behind")
    api.delete(owner, account)

    def check(upgraded: Upgraded) -> None:
        upgraded.api.post(owner, transfer, **{"from": deleted.acting, "to": new_owner_email})
        new_owner = upgraded.api.get(owner, document)["owner"]
        require_equal(
            new_owner, new_owner_email, "the owner of a deleted account's transferred document"
        )

    return check


def seed_suspended_account(project: Project) -> UpgradeCheck:
    user, account = project.add_account("a suspended member", "suspended@example.com")
    project.add_member(user)
    token = project.api.create_token(project.owner, "a suspended member's token", user=user.acting)
    project.api.update(project.owner, account, suspended=True)
    project.record_as(token, project.path)

    def check(upgraded: Upgraded) -> None:
        upgraded.api.update(project.owner, account, suspended=False)
        require_equal(upgraded.api.status(token, project.path), 200, "a read after a suspension")

    return check


def _member_with_content(project: Project, email: str) -> tuple[User, str, str]:
    """Returns the member, their account's path, and the path of a document that they own."""
    user, account = project.add_account(email, email)
    project.add_member(user)
    name = f"{email.partition('@')[0]}.txt"
    document = project.document(project.api.upload(user, project.path, name)["id"])
    project.api.create(user, f"{document}/notes", text="My note", signed="me")
    return user, account, document
