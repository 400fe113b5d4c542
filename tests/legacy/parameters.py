"""Every parameter that the vendor's calls are known to take, and what becomes of it.

`{name}` stands for something in the scene of test_parameters.py, `{fresh}` for an unused address,
and `json.key` for a key inside `json=`.
"""

from dataclasses import dataclass, field
from typing import Any

from tests.legacy.vocabulary import ROLE_FLAGS, SETTINGS, USERS

Samples = dict[str, Any]


@dataclass(frozen=True)
class Use:
    script: str
    # The call is refused without any one of these.
    required: Samples = field(default_factory=dict)
    # Adding any one of these changes the reply, or what is stored.
    honoured: Samples = field(default_factory=dict)
    # Adding any one of these has the call refused, by that name.
    refused: Samples = field(default_factory=dict)
    # These ask for nothing: defaults, and read-only values that are sent back.
    inert: Samples = field(default_factory=dict)
    # Sent each time, to set the stage.
    beside: Samples = field(default_factory=dict)


def setting(name: str, action: str, required: Samples, honoured: Samples, **more: Samples) -> Use:
    def keys(samples: Samples) -> Samples:
        return {f"json.{key}": value for key, value in samples.items()}

    return Use(
        SETTINGS,
        {"setting": name, "action": action} | keys(required),
        keys(honoured),
        beside=WS | {"json": {}},
        **{kind: keys(samples) for kind, samples in more.items()},
    )


def element(name: str, element_id: int, samples: Samples, **updates: Any) -> list[Use]:
    return [
        setting(name, "add", {"name": "New"}, samples),
        setting(name, "update", {"id": element_id}, {"name": "Renamed"} | samples | updates),
        setting(name, "delete", {"id": element_id}, {}),
    ]


WS, FOLDER, DOCUMENT = {"ws": "{ws}"}, {"f": "{folder}"}, {"d": "{d}", "c": "{c}"}
NEWCOMER, JILL = {"api-annotateuser": "{fresh}"}, {"api-annotateuser": "{jill}"}
FILE = {"Filedata": ("new.pdf", b"new")}
NAMES = {"firstname": "First", "lastname": "Last", "sig": "Sig"}
DOCTYPE = {
    "about": "About", "addNotes": False, "toChoice": "fixed", "defaultTo": "_owner",
    "newTags": False, "download": False, "customFields": [{"name": "total", "type": "number"}],
}  # fmt: skip
NOTE = {
    "notetext": "Text", "subject": "Subject", "context": "Context", "tags": "a", "match": "page-1",
    "mark": "h", "signed": "Sig", "border": "b1", "drawing": "line", "visibility": "private",
}  # fmt: skip
META = {
    "title": "Title", "authors": "Authors", "notes": "Notes", "tags": "a", "x_own": "Own",
    "closedForComments": 1, "allowAnnotationUsers": "{jill}", "denyAnnotationUsers": "{fresh}",
    "defaultNoteStatus": "private", "allowNoteStatusChange": 0, "allowNewNoteTags": 0,
    "addToContacts": 1,
}  # fmt: skip

# In an order in which they can all be made: what is deleted is not used again.
USES = [
    Use("apiCreateWorkspace.php", {"name": "New"}, {"about": "About", "mirror": "{ws}"}),
    Use("apiGetWorkspaceDetails.php", honoured={"ws": "{crowded}"}),
    Use("apiGetWorkspaceDetails.php", honoured={"listall": 1}, beside={"ws": "{crowded}"}),
    Use("apiListWorkspaces.php"),
    Use("apiListAllWorkspaces.php"),

    Use(USERS, WS | {"action": "add", "email": "{fresh}", "roleid": 1}, NAMES | {"noemail": 1}),
    Use(USERS, WS | {"action": "update", "userid": 2}, NAMES | {"roleid": 2}, {"email": "{fresh}"}),
    Use(USERS, WS | {"action": "setrole", "userids": "2", "roleid": 1}),
    Use(USERS, WS | {"action": "delete", "userid": 3}),
    Use(USERS, WS | {"action": "removesel", "userids": "4,5"}),

    Use(SETTINGS, {"setting": "groups", "action": "add", "json": {"name": "New"}}, WS),
    *element("groups", 1, {"members": [1]}),
    *element("roles", 3, dict.fromkeys(ROLE_FLAGS, 1)),
    *element("doctypes", 1, DOCTYPE),
    *element("doctags", 1, {"color": "#f9625c"}, tag="Tag"),
    setting("settings", "update", {}, {"noteStyle": "line", "thumbSize": "s", "toOptions": "s"}),

    Use("apiCreateFolder.php", {"n": "New"}, WS),
    Use("apiCreateFolder.php", honoured={"p": "{folder}"}, beside=WS | {"n": "New"}),
    Use("apiRenameFolder.php", FOLDER | {"n": "Renamed"}),
    Use("apiMoveFolder.php", {"f": "{other_folder}"}, {"p": "{folder}"}),
    Use("apiSetFolderTags.php", FOLDER | {"t": "a"}),
    Use("apiGetFolderTags.php", FOLDER),
    Use("listFolders.php", honoured=WS),

    Use("uploadDocument.php", FILE, WS | {"desc": "About", "tags": "a"},
        refused={"fmt": "js", "url": "{url}"}, inert={"fmt": "txt"}),
    Use("uploadDocument.php", honoured={"p": "{folder}", "replace": "{d}/{c}", "fmt": "redir"},
        beside=WS | FILE | {"loc": "/done"}),
    Use("uploadDocument.php", {"loc": "/done"}, beside=FILE | {"fmt": "redir"}),
    Use("uploadDocument.php", {"url": "{url}"}, {"urlfilename": "named.pdf"}),
    Use("listDocuments.php", honoured=WS),
    Use("listDocuments.php", beside=WS, honoured={
        "from": "2999_01", "to": "2000_01", "p": "{folder}", "withmeta": 1, "withnotes": 1}),
    Use("apiMoveDocument.php", DOCUMENT, {"p": "{folder}"}),

    Use("addNote.php", DOCUMENT, NOTE | {"gid": 1, "replyid": 1}),
    Use("addNote.php", honoured=NOTE | {"type": "reply"}, beside=DOCUMENT | {"gid": 2}),
    Use("addNote.php", honoured={"state": "dead"}, beside=DOCUMENT | {"gid": 3}),
    Use("listNotes.php", DOCUMENT),
    Use("updateDocumentMeta.php", DOCUMENT, META, {"perPagePermissions": "1"}),

    Use("authorizeReader.php", DOCUMENT, beside=JILL),
    Use("apiInviteToShareFolder.php", FOLDER | {"e": "{fresh}"}, {"m": "Have a look"}),
    Use("apiAcceptFolderInvite.php", FOLDER | {"s": "{jack}"}, beside=JILL),

    # No password opens an account, so an account made without one is the account asked for.
    Use("createAccount.php", honoured=NAMES | {"licensed": 1}, refused={"tagsfile": "mytags"},
        inert={"tagsfile": "inittags", "passwd": "sesame"}, beside=NEWCOMER),
    Use("updateAccount.php", honoured=NAMES | {"licensed": 1}, refused={"passwd": "sesame"},
        beside=JILL),
    Use("loginAs.php", honoured={"loc": "/done", "remember": 1}, beside=JILL),
    Use("loginAs.php", {"create": 1}, NAMES | {"licensed": 1}, beside=NEWCOMER),
    Use("apiAddContacts.php", {"e": "friend@example.com"}),
    Use("apiGetContacts.php"),
    Use("apiDeleteContacts.php", {"e": "friend@example.com"}),
    Use("listUsers.php"),
    Use("listActivity.php", honoured={"allusers": 1}),
    Use("apiLogout.php", beside=JILL),
    Use("checkAPIRequest.php"),
    Use("apiGetVersion.php"),

    Use("deleteDocument.php", DOCUMENT),
    Use("apiDeleteFolder.php", FOLDER),
    Use(SETTINGS, refused={"json.id": "{ws}"},
        beside={"setting": "info", "action": "update", "json": {}}),
    setting("info", "update", {}, {"title": "Title", "about": "About", "owner": "{jill}"},
            inert={"id": "{ws}", "created": "2001-01-01"}),
    setting("info", "update", {}, {"archived": 1}),
    Use("apiDeleteWorkspace.php", {"ws": "{crowded}"}),
    Use("apiDeleteAccount.php", {"delete": 1}, beside={"api-annotateuser": "{jack}"}),
]  # fmt: skip

# These count only when the call fails, as it does with what is `beside` them.
FAILING_USES = [
    Use("uploadDocument.php", honoured={"errloc": "/no"}, beside={"fmt": "redir", "loc": "/done"}),
    Use("loginAs.php", honoured={"errloc": "/no"}, beside=NEWCOMER),
]
