"""Every kind of thing, written by a release's own server and command."""

from dataclasses import dataclass, field
from typing import Any

from guard.api_client import Site
from guard.calls import ADMIN_EMAIL, API, Call, User
from guard.versions import Command

TENANT, RIVAL = "tenant@example.com", "rival@example.org"
MEMBER, AUTHOR = "member@example.com", "author@example.com"
WORKSPACE_NAME = "Études 研究"
_EXTRA = {"text": "<b>'ü'</b>\t\\N", "nested": {"list": [1, 2.5, None, True]}}
_VIEW_OWN = dict.fromkeys(["accessws", "viewown", "upload", "annotate", "downloaddocs"], True)


@dataclass
class Cast:
    admin: User
    tenant: User
    rival: User
    member: User
    # Sees only their own folders and documents.
    author: User


@dataclass
class Stock:
    cast: Cast
    workspace_id: int
    document: str
    token_holders: list[User]
    cookie_holders: list[User]
    shut_out: list[User]
    unspent_link: str
    # Reads to record that cannot be derived from the routes, such as those with an old cursor.
    extra_reads: list[Call]
    # Legacy reads that the first release lacks, as script and query. Every user makes them.
    extra_legacy_reads: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    # Users who see only part of a workspace, each with the path of that workspace.
    limited_users: list[tuple[User, str]] = field(default_factory=list)

    @property
    def workspace(self) -> str:
        return f"/workspaces/{self.workspace_id}"


def fill(site: Site, command: Command, cast: Cast) -> Stock:
    workspace_id = site.create(cast.tenant, "/workspaces", name=WORKSPACE_NAME, about="a\nb")["id"]
    workspace = f"/workspaces/{workspace_id}"
    _people(site, cast, workspace)
    early_feeds = [
        Call(user, "GET", f"{API}{workspace}/events", {"cursor": cursor})
        for user in (cast.admin, cast.member, cast.author)
        for cursor in (
            site.get(user, f"{workspace}/tree")["cursor"],
            site.get(user, f"{workspace}/events")["resume_cursor"],
        )
    ]
    document = _content(site, cast, workspace)
    _classification(site, cast.tenant, workspace, document)
    _notes(site, cast, document)
    _deleted_things(site, cast.tenant, workspace, document)
    _other_workspaces(site, cast, workspace_id)
    return Stock(
        cast,
        workspace_id,
        document,
        _tokens(site, command, cast, workspace_id),
        _cookies(site, cast),
        _revoked_tokens(site, cast),
        _link(site, cast, workspace_id),
        early_feeds,
    )


def create_accounts(site: Site, command: Command, admin_key: str) -> Cast:
    admin = User("the server admin", ADMIN_EMAIL, admin_key)
    site.create(admin, "/accounts", email=TENANT, first_name="Tenant", licensed=True)
    command("accounts", "add", RIVAL, "--last-name", "Rival")
    key = command("keys", "create", TENANT)
    cast = Cast(
        admin,
        tenant=User("a tenant", TENANT, key),
        rival=User("another tenant", RIVAL, command("keys", "create", RIVAL)),
        member=User("a member", TENANT, key, acting=MEMBER),
        author=User("a viewown member", TENANT, key, acting=AUTHOR),
    )
    site.create(cast.tenant, "/accounts", email=MEMBER, first_name="Mémber", sig="m", licensed=True)
    site.legacy(cast.author, "createAccount.php", firstname="Author", licensed=0)
    gone = site.create(cast.tenant, "/accounts", email="gone@example.com")
    site.delete(cast.tenant, f"/accounts/{gone['id']}")
    return cast


def _people(site: Site, cast: Cast, workspace: str) -> None:
    role = site.create(cast.tenant, f"{workspace}/roles", name="Own work", flags=_VIEW_OWN)
    members = [
        _add_member(site, cast.tenant, workspace, email, role_id)["id"]
        for email, role_id in ((MEMBER, 1), (AUTHOR, role["id"]))
    ]
    site.update(cast.tenant, f"{workspace}/members/{members[0]}", last_name="Renamed")
    site.create(cast.tenant, f"{workspace}/groups", name="Team", member_ids=members)
    site.create(cast.tenant, f"{workspace}/groups", name="Empty")


def _add_member(site: Site, owner: User, workspace: str, email: str, role_id: int) -> Any:
    path = f"{workspace}/members"
    return site.create(owner, path, email=email, role_id=role_id, send_invitation=False)


def _content(site: Site, cast: Cast, workspace: str) -> str:
    """Returns the path of a document that every member sees."""
    folders = f"{workspace}/folders"
    top = site.create(cast.tenant, folders, name="Papers", tags=["a", "ß"])["id"]
    inner = site.create(cast.member, folders, name="drafts / 2", parent_id=top)["id"]
    own = site.create(cast.author, folders, name="Äuthor's")["id"]
    site.create(cast.author, folders, name="Zeta")
    site.legacy(cast.member, "apiCreateFolder.php", ws=workspace.rpartition("/")[2], n="Legacy")
    # Below a folder that its owner cannot see.
    site.post(cast.tenant, f"{folders}/{own}/move", parent_id=inner)

    replaced = site.upload(cast.member, workspace, "résumé.pdf", folder_id=inner, tags=["x", "y"])
    site.replace_file(cast.member, f"{workspace}/documents/{replaced['id']}", b"second\r\n")
    site.post(cast.member, f"{workspace}/documents/{replaced['id']}/move", folder_id=top)
    site.upload(cast.author, workspace, "loose.txt")
    essay = site.upload(cast.author, workspace, "Essay.docx", folder_id=own, description="d\ne")
    return f"{workspace}/documents/{essay['id']}"


def _classification(site: Site, owner: User, workspace: str, document: str) -> None:
    tag = site.create(owner, f"{workspace}/doctags", name="Urgent", color="#ff0000")["id"]
    site.create(owner, f"{workspace}/doctags", name="Plain")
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
    doctype = site.create(owner, doctypes, name="Form", custom_fields=fields, extra=_EXTRA)["id"]
    site.update(owner, document, doctype_id=doctype, fields=values, doctag_ids=[tag])
    site.update(owner, document, title="Title", authors="A, B", extra=_EXTRA | {"x_code": "7"})
    sealed = site.create(owner, doctypes, name="Sealed", download=False, add_notes=False)["id"]
    kept = site.upload(owner, workspace, "sealed.bin")["id"]
    site.update(owner, f"{workspace}/documents/{kept}", doctype_id=sealed)
    site.update(owner, f"{workspace}/settings", note_style="m", thumb_size="200", extra=_EXTRA)


def _notes(site: Site, cast: Cast, document: str) -> None:
    notes = f"{document}/notes"
    place = {"subject": "s", "context": "c", "match": "page-1", "mark": "h", "signed": "m"}
    for visibility in ("shared", "private", "feedback"):
        note = site.create(
            cast.member, notes, text=visibility, visibility=visibility, tags=[visibility], **place
        )
        replier = cast.member if visibility == "private" else cast.author
        reply = site.create(replier, notes, text="A reply", reply_to=note["id"])
    site.update(cast.author, f"{notes}/{reply['id']}", text="An edited reply")


def _deleted_things(site: Site, owner: User, workspace: str, document: str) -> None:
    for kind in ("roles", "groups", "doctypes", "doctags", "folders"):
        thing = site.create(owner, f"{workspace}/{kind}", name="Deleted")
        if kind == "folders":
            site.upload(owner, workspace, "inside.txt", folder_id=thing["id"])
        site.delete(owner, f"{workspace}/{kind}/{thing['id']}")
    for path, thing in {
        f"{workspace}/members": _add_member(site, owner, workspace, "left@example.com", 2),
        f"{workspace}/documents": site.upload(owner, workspace, "deleted.txt"),
        f"{document}/notes": site.create(owner, f"{document}/notes", text="Deleted"),
        "/workspaces": site.create(owner, "/workspaces", name="Deleted"),
    }.items():
        site.delete(owner, f"{path}/{thing['id']}")


def _other_workspaces(site: Site, cast: Cast, master_id: int) -> None:
    master = f"/workspaces/{master_id}"
    clone = site.create(cast.tenant, f"{master}/clone", name="Clone")["id"]
    archived = site.create(cast.tenant, "/workspaces", name="Archived")["id"]
    site.upload(cast.tenant, f"/workspaces/{archived}", "old.txt")
    site.update(cast.tenant, f"/workspaces/{archived}", archived=True)
    site.update(cast.tenant, f"/workspaces/{clone}", about="Cloned")

    mirror = site.create(cast.tenant, "/workspaces", name="Mirror", master_id=master_id)["id"]
    _add_member(site, cast.tenant, f"/workspaces/{mirror}", RIVAL, 2)
    detached = site.create(cast.tenant, "/workspaces", name="Detached", master_id=master_id)["id"]
    site.delete(cast.tenant, f"{master}/mirrors/{detached}")

    private = site.must(Call(cast.member, "PUT", f"{API}/me/private-workspace")).json()["id"]
    site.upload(cast.member, f"/workspaces/{private}", "diary.txt")
    site.legacy(cast.rival, "apiCreateWorkspace.php", name="Another tenant's")


def _tokens(site: Site, command: Command, cast: Cast, workspace_id: int) -> list[User]:
    parent = site.mint(cast.tenant, "a token", user=MEMBER)
    return [
        User.with_token("a token from the command", command("token", RIVAL)),
        parent,
        site.mint(parent, "a child token"),
        site.mint(cast.tenant, "a bounded token", workspace_id=workspace_id),
        site.mint(cast.tenant, "a read-only token", user=AUTHOR, read_only=True),
    ]


def _cookies(site: Site, cast: Cast) -> list[User]:
    link = site.create(cast.tenant, "/sign-in-links", user=AUTHOR)["url"]
    return [
        site.open_link("a link's cookie", link),
        User.with_cookie("a loginAs cookie", site.legacy(cast.member, "loginAs.php", remember=1)),
    ]


def _revoked_tokens(site: Site, cast: Cast) -> list[User]:
    minted = site.create(cast.tenant, "/tokens")
    token = User.with_token("a revoked token", minted["token"])
    child = site.mint(token, "a revoked token's child")
    site.delete(cast.tenant, f"/tokens/{minted['id']}")
    return [token, child]


def _link(site: Site, cast: Cast, workspace_id: int) -> str:
    wanted = {"user": MEMBER, "workspace_id": workspace_id, "expires_in": 3600}
    return str(site.create(cast.tenant, "/sign-in-links", **wanted)["url"])
