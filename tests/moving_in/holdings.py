"""What the mock Annotate server holds: invented data, in the shapes of the vendor's reference.

The vendor does not document a folder's `meta`, so nothing here relies on its keys.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from annotate_ws.core.access.flags import ALL_FLAGS

Json = dict[str, Any]

ADMIN, KEY = "root@old.example.com", "key-of-the-old-server-0123456789"
OWNER, EDITOR = "owner@old.example.com", "editor+x@old.example.com"
READER, LONER = "reader@example.org", "loner@old.example.com"

# 100000 and 100001 are what a new install would hand out first.
SMALL, MAIN, CROWDED, ARCHIVED, LARGE = "7", "100000", "100001", "456789", "1999999999"
PAPERS, DRAFTS, DEEP = "2008-11-05/abc234", "2008-12-01/xyz123", "2009-02-28/ABC234"
REPORT, SKETCH, DIARY = "2010-03-04/rep001", "2010-03-04/REP001", "2015-06-07/dia777"


@dataclass
class Folder:
    id: str
    name: str
    owner: str
    parent: str = ""
    tags: tuple[str, ...] = ()


@dataclass
class Note:
    id: int
    author: str
    text: str
    visibility: str = "shared"
    replies: list["Note"] = field(default_factory=list)
    more: Json = field(default_factory=dict)


@dataclass
class Document:
    id: str
    name: str
    owner: str
    parent: str = ""
    meta: Json = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    @property
    def content(self) -> bytes:
        return self.id.encode() + bytes(range(256))

    @property
    def named(self) -> dict[str, str]:
        return dict(zip("dc", self.id.split("/"), strict=True))


@dataclass
class Space:
    """A workspace, or with no `details` an account's private one."""

    owner: str
    details: Json | None = None
    folders: list[Folder] = field(default_factory=list)
    documents: list[Document] = field(default_factory=list)

    @property
    def id(self) -> str | None:
        return self.details and self.details["info"]["id"]

    @property
    def emails(self) -> list[str]:
        return [user["email"] for user in self.details["users"]] if self.details else [self.owner]


@dataclass
class Holdings:
    licensed: list[str]
    unlicensed: list[str]
    spaces: list[Space]

    @property
    def accounts(self) -> list[str]:
        return self.licensed + self.unlicensed

    @property
    def workspaces(self) -> list[Space]:
        return [space for space in self.spaces if space.details]

    def workspace(self, ws: str) -> Space:
        return next(space for space in self.workspaces if space.id == ws)

    def document(self, document_id: str) -> Document:
        return next(d for space in self.spaces for d in space.documents if d.id == document_id)

    def write_files(self, folder: Path) -> None:
        for space in self.spaces:
            for document in space.documents:
                (folder / document.id).mkdir(parents=True, exist_ok=True)
                (folder / document.id / document.name).write_bytes(document.content)


def member(number: int, email: str, role: int, first: str = "", last: str = "") -> Json:
    names = {"firstname": first, "lastname": last, "sig": email.partition("@")[0]}
    return {"id": number, "email": email, "roleid": role} | names


def role(number: int, name: str, *flags: str) -> Json:
    return {"id": number, "name": name} | {flag: int(flag in flags) for flag in ALL_FLAGS}


def workspace(ws: str, title: str, owner: str, *, archived: int = 0, **lists: Any) -> Space:
    info = {"id": ws, "title": title, "about": f"About {title}\nhttp://example.com/a/b"}
    details = {
        "info": info | {"created": "2001-02-03", "owner": owner, "archived": archived},
        "users": [member(1, owner, 0)],
        "groups": [],
        "roles": [role(0, "Administrator", *ALL_FLAGS)],
        "doctypes": [],
        "doctags": [],
        "settings": {},
    }
    return Space(owner, details | lists)


def sample() -> Holdings:
    crowd = [f"student{number}@example.org" for number in range(2, 54)]
    spaces = [_small(), _main(), _crowded(crowd), _archived(), _large(), *_private()]
    return Holdings([ADMIN, OWNER, EDITOR], [READER, LONER, *crowd], spaces)


_READS = ("accessws", "viewall", "annotate", "downloaddocs")


def _small() -> Space:
    space = workspace(SMALL, "2012", EDITOR)
    space.folders = [Folder("2012-01-01/1", "007", EDITOR, tags=("1",))]
    space.documents = [Document("2012-01-01/123456", "1e3", EDITOR, "2012-01-01/1")]
    return space


def _main() -> Space:
    switches = {"addNotes": True, "newTags": False, "download": True}
    choices = {"toChoice": "free", "defaultTo": "_viewers"}
    fields = [{"name": "total €", "type": "number"}, {"name": "due", "type": "date"}]
    space = workspace(
        MAIN,
        "Études / 研究 😀",
        OWNER,
        users=[
            member(2, EDITOR, 5, "Éd", "O'Tor"),
            member(4, OWNER, 0, "Own", "Er"),
            member(90210, READER, 70001),
        ],
        groups=[
            {"id": 3, "name": "Reviewers", "members": [2, 90210]},
            {"id": 40000, "name": "Nobody", "members": []},
        ],
        roles=[
            role(0, "Administrator", *ALL_FLAGS),
            role(5, "Editor", *_READS, "upload", "editfiles"),
            role(70001, "Student", *_READS),
        ],
        doctypes=[
            {"id": 12, "name": "Invoice", "about": "a/b", "customFields": fields}
            | switches
            | choices
        ],
        doctags=[
            {"id": 1, "tag": "Urgent", "color": "#f9625c"},
            {"id": 31337, "tag": "<b>Später</b>", "color": "#000000"},
        ],
        settings={"noteStyle": "box", "thumbSize": "l", "toOptions": "sv", "logo": "img/a.png"},
    )
    # A child before its parent, and two ids that differ only in case.
    space.folders = [
        Folder(DEEP, "Łódź \\ \"quoted\" 'too'", EDITOR, DRAFTS),
        Folder(PAPERS, "Papers", OWNER, tags=("typo", "größe", "to do")),
        Folder(DRAFTS, "Drafts 1/2", EDITOR, PAPERS, ("query",)),
        Folder("2009-03-01/twin01", "Papers", OWNER),
    ]
    meta = {"title": "Annual résumé", "authors": "A, B", "notes": "two\nlines", "tags": "a,ß"}
    placed = {"subject": "s", "context": "c/d", "match": "page-1", "mark": "h", "tags": "typo"}
    notes = [
        Note(1, EDITOR, "Why zeppelins? ☃", more=placed, replies=[Note(5, OWNER, "Because")]),
        Note(3, READER, "Only mine: marzipan", "private"),
        Note(4, READER, "For the owner", "feedback", [Note(8, OWNER, "Thanks", "feedback")]),
        Note(60000, OWNER, "12"),
    ]
    space.documents = [
        Document(REPORT, "résumé 2010.pdf", OWNER, DRAFTS, meta | {"x_ref": "0042"}, notes),
        Document(SKETCH, "sketch.txt", EDITOR),
    ]
    return space


def _crowded(crowd: list[str]) -> Space:
    """More members than the details give without `listall`."""
    students = [member(number, email, 1) for number, email in enumerate(crowd, 2)]
    roles = [role(0, "Administrator", *ALL_FLAGS), role(1, "Student", *_READS)]
    space = workspace(CROWDED, "Class", OWNER, users=[member(1, OWNER, 0), *students], roles=roles)
    space.folders = [Folder("2013-09-01/class1", "Term", OWNER)]
    return space


def _archived() -> Space:
    space = workspace(ARCHIVED, "Closed", ADMIN, archived=1)
    space.folders = [Folder("2005-05-05/old555", "Kept", ADMIN, tags=("old",))]
    notes = [Note(1, ADMIN, "The last word")]
    space.documents = [
        Document("2005-05-06/old556", "a.doc", ADMIN, "2005-05-05/old555", {}, notes)
    ]
    return space


def _large() -> Space:
    return workspace(LARGE, "Empty", OWNER)


def _private() -> list[Space]:
    home = Folder("2015-06-06/home01", "Home", LONER, tags=("mine",))
    diary = Document(DIARY, "diary.txt", LONER, home.id, notes=[Note(2, LONER, "Dear", "private")])
    return [
        Space(LONER, None, [home], [diary]),
        Space(OWNER, None, [], [Document("2016-01-01/own001", "loose.txt", OWNER)]),
    ]
