"""The workspace in which the features added after the first release are seeded.

It is separate from the main workspace, which has no shares or restricted folders and therefore
takes other code paths.
"""

from dataclasses import dataclass, replace
from typing import Any

from guard.api_client import ApiClient
from guard.calls import API, Call, User
from guard.seed.base import SeedData

NAME = "Project"
# The ids of two of the roles that every new workspace has.
EDITOR, READER = 1, 2


@dataclass
class Project:
    api: ApiClient
    seed: SeedData
    id: int
    owner: User
    # A member of the group, which is given the restricted folder.
    insider: User
    # A member who is kept out of the restricted folder.
    excluded: User
    # Not a member. Is given `guest_folder`.
    guest: User
    group_id: int = 0
    # The role that shares give by default. Unlike READER, it allows downloads.
    share_role_id: int = 0
    open_folder: str = ""
    restricted_folder: str = ""
    # Inside the restricted folder.
    guest_folder: str = ""

    @property
    def path(self) -> str:
        return f"/workspaces/{self.id}"

    @property
    def users(self) -> list[User]:
        return [self.owner, self.insider, self.excluded, self.guest]

    def add_account(self, name: str, email: str) -> tuple[User, str]:
        """Create an account in the owner's tenant. Returns the user and the account's path."""
        account = self.api.create(self.owner, "/accounts", email=email, licensed=True)
        return replace(self.owner, name=name, acting=email), f"/accounts/{account['id']}"

    def add_member(self, user: User, role_id: int = EDITOR) -> int:
        fields = {"email": user.acting, "role_id": role_id, "send_invitation": False}
        return int(self.api.create(self.owner, f"{self.path}/members", **fields)["id"])

    def add_folder(self, name: str, **fields: Any) -> str:
        return str(self.api.create(self.owner, f"{self.path}/folders", name=name, **fields)["id"])

    def add_document(self, name: str, **fields: Any) -> str:
        return str(self.api.upload(self.owner, self.path, name, **fields)["id"])

    def add_share(self, **fields: Any) -> str:
        """Returns the share's path."""
        fields = {"role_id": self.share_role_id, "send_invitation": False} | fields
        share = self.api.create(self.owner, f"{self.path}/shares", **fields)
        return f"{self.path}/shares/{share['id']}"

    def folder(self, folder_id: str) -> str:
        return f"{self.path}/folders/{folder_id}"

    def document(self, document_id: str) -> str:
        return f"{self.path}/documents/{document_id}"

    def record(self, path: str, **query: Any) -> None:
        """Add a read, by each of the four users, to those that are recorded."""
        self.api.get(self.owner, path, **query)  # A read that everyone is refused proves nothing.
        for user in self.users:
            self.record_as(user, path, **query)

    def record_as(self, user: User, path: str, **query: Any) -> None:
        self.seed.extra_reads.append(Call(user, "GET", API + path, query))


def create_project(api: ApiClient, seed: SeedData) -> Project:
    owner = seed.users.tenant
    project = Project(
        api,
        seed,
        api.create(owner, "/workspaces", name=NAME)["id"],
        owner,
        insider=seed.users.member,
        excluded=replace(owner, name="an excluded member", acting="excluded@example.com"),
        guest=replace(owner, name="a guest", acting="guest@example.com"),
    )
    for user in (project.excluded, project.guest):
        api.create(owner, "/accounts", email=user.acting)
        seed.limited_users.append((user, project.path))
    insiders = [project.add_member(project.insider)]
    project.add_member(project.excluded)
    group = api.create(owner, f"{project.path}/groups", name="Insiders", member_ids=insiders)
    project.group_id = group["id"]
    flags = dict.fromkeys(["viewall", "annotate", "downloaddocs"], True)
    role = api.create(owner, f"{project.path}/roles", name="Reviewer", flags=flags)
    project.share_role_id = role["id"]
    project.open_folder = project.add_folder("Open")
    project.restricted_folder = project.add_folder("Restricted", restricted=True)
    project.guest_folder = project.add_folder("Handouts", parent_id=project.restricted_folder)
    return project
