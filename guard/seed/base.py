"""The seed data that every release can store: accounts, credentials and the main workspace."""

from dataclasses import dataclass, field
from typing import Any

from guard.api_client import ApiClient
from guard.calls import ADMIN_EMAIL, API, Call, User
from guard.versions import Command

TENANT, OTHER_TENANT = "tenant@example.com", "rival@example.org"
MEMBER, AUTHOR = "member@example.com", "author@example.com"
WORKSPACE_NAME = "Études 研究"
_EXTRA = {"text": "<b>'ü'</b>\t\\N", "nested": {"list": [1, 2.5, None, True]}}
_VIEW_OWN = dict.fromkeys(["accessws", "viewown", "upload", "annotate", "downloaddocs"], True)


@dataclass
class SeedUsers:
    admin: User
    tenant: User
    other_tenant: User
    member: User
    # Sees only their own folders and documents.
    author: User


@dataclass
class SeedData:
    """The users, ids and credentials that are needed to read the seeded data."""

    users: SeedUsers
    workspace_id: int
    # The path of a document that every member sees.
    document: str
    token_users: list[User]
    cookie_users: list[User]
    revoked_token_users: list[User]
    unused_link: str
    # Reads to record that cannot be derived from the routes, such as those with an old cursor.
    extra_reads: list[Call]
    # Legacy reads that the first release lacks, as script and query. Every user makes them.
    extra_legacy_reads: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    # Users who see only part of a workspace, each with the path of that workspace.
    limited_users: list[tuple[User, str]] = field(default_factory=list)

    @property
    def workspace(self) -> str:
        return f"/workspaces/{self.workspace_id}"


def seed_base(api: ApiClient, command: Command, users: SeedUsers) -> SeedData:
    workspace_id = api.create(users.tenant, "/workspaces", name=WORKSPACE_NAME, about="a\nb")["id"]
    workspace = f"/workspaces/{workspace_id}"
    _members_and_groups(api, users, workspace)
    old_cursor_reads = [
        Call(user, "GET", f"{API}{workspace}/events", {"cursor": cursor})
        for user in (users.admin, users.member, users.author)
        for cursor in (
            api.get(user, f"{workspace}/tree")["cursor"],
            api.get(user, f"{workspace}/events")["resume_cursor"],
        )
    ]
    document = _content(api, users, workspace)
    _classification(api, users.tenant, workspace, document)
    _notes(api, users, document)
    _deleted_items(api, users.tenant, workspace, document)
    _other_workspaces(api, users, workspace_id)
    return SeedData(
        users,
        workspace_id,
        document,
        _tokens(api, command, users, workspace_id),
        _cookies(api, users),
        _revoked_tokens(api, users),
        _link(api, users, workspace_id),
        old_cursor_reads,
    )


def create_accounts(api: ApiClient, command: Command, admin_key: str) -> SeedUsers:
    admin = User("the server admin", ADMIN_EMAIL, admin_key)
    api.create(admin, "/accounts", email=TENANT, first_name="Tenant", licensed=True)
    command("accounts", "add", OTHER_TENANT, "--last-name", "Rival")
    key = command("keys", "create", TENANT)
    users = SeedUsers(
        admin,
        tenant=User("a tenant", TENANT, key),
        other_tenant=User("another tenant", OTHER_TENANT, command("keys", "create", OTHER_TENANT)),
        member=User("a member", TENANT, key, acting=MEMBER),
        author=User("a viewown member", TENANT, key, acting=AUTHOR),
    )
    api.create(users.tenant, "/accounts", email=MEMBER, first_name="Mémber", sig="m", licensed=True)
    api.legacy(users.author, "createAccount.php", firstname="Author", licensed=0)
    gone = api.create(users.tenant, "/accounts", email="gone@example.com")
    api.delete(users.tenant, f"/accounts/{gone['id']}")
    return users


def _members_and_groups(api: ApiClient, users: SeedUsers, workspace: str) -> None:
    role = api.create(users.tenant, f"{workspace}/roles", name="Own work", flags=_VIEW_OWN)
    members = [
        _add_member(api, users.tenant, workspace, email, role_id)["id"]
        for email, role_id in ((MEMBER, 1), (AUTHOR, role["id"]))
    ]
    api.update(users.tenant, f"{workspace}/members/{members[0]}", last_name="Renamed")
    api.create(users.tenant, f"{workspace}/groups", name="Team", member_ids=members)
    api.create(users.tenant, f"{workspace}/groups", name="Empty")


def _add_member(api: ApiClient, owner: User, workspace: str, email: str, role_id: int) -> Any:
    path = f"{workspace}/members"
    return api.create(owner, path, email=email, role_id=role_id, send_invitation=False)


def _content(api: ApiClient, users: SeedUsers, workspace: str) -> str:
    """Returns the path of a document that every member sees."""
    folders = f"{workspace}/folders"
    top = api.create(users.tenant, folders, name="Papers", tags=["a", "ß"])["id"]
    inner = api.create(users.member, folders, name="drafts / 2", parent_id=top)["id"]
    own = api.create(users.author, folders, name="Äuthor's")["id"]
    api.create(users.author, folders, name="Zeta")
    api.legacy(users.member, "apiCreateFolder.php", ws=workspace.rpartition("/")[2], n="Legacy")
    # This puts the author's folder inside one that the author cannot see.
    api.post(users.tenant, f"{folders}/{own}/move", parent_id=inner)

    replaced = api.upload(users.member, workspace, "résumé.pdf", folder_id=inner, tags=["x", "y"])
    api.replace_file(users.member, f"{workspace}/documents/{replaced['id']}", b"second\r\n")
    api.post(users.member, f"{workspace}/documents/{replaced['id']}/move", folder_id=top)
    api.upload(users.author, workspace, "loose.txt")
    essay = api.upload(users.author, workspace, "Essay.docx", folder_id=own, description="d\ne")
    return f"{workspace}/documents/{essay['id']}"


def _classification(api: ApiClient, owner: User, workspace: str, document: str) -> None:
    tag = api.create(owner, f"{workspace}/doctags", name="Urgent", color="#ff0000")["id"]
    api.create(owner, f"{workspace}/doctags", name="Plain")
    values = {
        "string": "one line",
        "text": "two\nlines",
        "number": 12.5,
        "date": "2026-01-31",
        "user": 2,
        "tag": tag,
        "document": document.rpartition("/")[2],
    }
    fields = [{"name": kind, "type": kind, "extra": {"hint": kind}} for kind in values]
    doctypes = f"{workspace}/doctypes"
    doctype = api.create(owner, doctypes, name="Form", custom_fields=fields, extra=_EXTRA)["id"]
    api.update(owner, document, doctype_id=doctype, fields=values, doctag_ids=[tag])
    api.update(owner, document, title="Title", authors="A, B", extra=_EXTRA | {"x_code": "7"})
    no_download = api.create(owner, doctypes, name="Sealed", download=False, add_notes=False)["id"]
    blocked = api.upload(owner, workspace, "sealed.bin")["id"]
    api.update(owner, f"{workspace}/documents/{blocked}", doctype_id=no_download)
    api.update(owner, f"{workspace}/settings", note_style="m", thumb_size="200", extra=_EXTRA)


def _notes(api: ApiClient, users: SeedUsers, document: str) -> None:
    notes = f"{document}/notes"
    place = {"subject": "s", "context": "c", "match": "page-1", "mark": "h", "signed": "m"}
    for visibility in ("shared", "private", "feedback"):
        note = api.create(
            users.member, notes, text=visibility, visibility=visibility, tags=[visibility], **place
        )
        replier = users.member if visibility == "private" else users.author
        reply = api.create(replier, notes, text="A reply", reply_to=note["id"])
    api.update(users.author, f"{notes}/{reply['id']}", text="An edited reply")


def _deleted_items(api: ApiClient, owner: User, workspace: str, document: str) -> None:
    for kind in ("roles", "groups", "doctypes", "doctags", "folders"):
        item = api.create(owner, f"{workspace}/{kind}", name="Deleted")
        if kind == "folders":
            api.upload(owner, workspace, "inside.txt", folder_id=item["id"])
        api.delete(owner, f"{workspace}/{kind}/{item['id']}")
    for path, item in {
        f"{workspace}/members": _add_member(api, owner, workspace, "left@example.com", 2),
        f"{workspace}/documents": api.upload(owner, workspace, "deleted.txt"),
        f"{document}/notes": api.create(owner, f"{document}/notes", text="Deleted"),
        "/workspaces": api.create(owner, "/workspaces", name="Deleted"),
    }.items():
        api.delete(owner, f"{path}/{item['id']}")


def _other_workspaces(api: ApiClient, users: SeedUsers, master_id: int) -> None:
    master = f"/workspaces/{master_id}"
    clone = api.create(users.tenant, f"{master}/clone", name="Clone")["id"]
    archived = api.create(users.tenant, "/workspaces", name="Archived")["id"]
    api.upload(users.tenant, f"/workspaces/{archived}", "old.txt")
    api.update(users.tenant, f"/workspaces/{archived}", archived=True)
    api.update(users.tenant, f"/workspaces/{clone}", about="Cloned")

    mirror = api.create(users.tenant, "/workspaces", name="Mirror", master_id=master_id)["id"]
    _add_member(api, users.tenant, f"/workspaces/{mirror}", OTHER_TENANT, 2)
    detached = api.create(users.tenant, "/workspaces", name="Detached", master_id=master_id)["id"]
    api.delete(users.tenant, f"{master}/mirrors/{detached}")

    private = api.send_ok(Call(users.member, "PUT", f"{API}/me/private-workspace")).json()["id"]
    api.upload(users.member, f"/workspaces/{private}", "diary.txt")
    api.legacy(users.other_tenant, "apiCreateWorkspace.php", name="Another tenant's")


def _tokens(api: ApiClient, command: Command, users: SeedUsers, workspace_id: int) -> list[User]:
    parent = api.create_token(users.tenant, "a token", user=MEMBER)
    return [
        User.with_token("a token from the command", command("token", OTHER_TENANT)),
        parent,
        api.create_token(parent, "a child token"),
        api.create_token(users.tenant, "a workspace token", workspace_id=workspace_id),
        api.create_token(users.tenant, "a read-only token", user=AUTHOR, read_only=True),
    ]


def _cookies(api: ApiClient, users: SeedUsers) -> list[User]:
    link = api.create(users.tenant, "/sign-in-links", user=AUTHOR)["url"]
    return [
        api.open_link("a link's cookie", link),
        User.with_cookie("a loginAs cookie", api.legacy(users.member, "loginAs.php", remember=1)),
    ]


def _revoked_tokens(api: ApiClient, users: SeedUsers) -> list[User]:
    created = api.create(users.tenant, "/tokens")
    token = User.with_token("a revoked token", created["token"])
    child = api.create_token(token, "a revoked token's child")
    api.delete(users.tenant, f"/tokens/{created['id']}")
    return [token, child]


def _link(api: ApiClient, users: SeedUsers, workspace_id: int) -> str:
    wanted = {"user": MEMBER, "workspace_id": workspace_id, "expires_in": 3600}
    return str(api.create(users.tenant, "/sign-in-links", **wanted)["url"])
