"""Everything that a flag allows, in its typed and its legacy form.

A row added to `DEEDS` is tested with its flag on and off, under the flags that imply it, from
outside, in an archived workspace, and for its events. Its props are made by `stage.PROPS`.
"""

from dataclasses import dataclass

from tests.core.access.forms import Php, Typed, setting, users


@dataclass(frozen=True)
class Deed:
    name: str
    flag: str
    typed: Typed
    # None where the legacy API has no such call.
    legacy: Php | None
    # The event that it appends. A read has none.
    event: str | None = None

    def form(self, api: str) -> Typed | Php | None:
        return self.typed if api == "typed" else self.legacy


def _list_deeds(kind: str, flag: str) -> list[Deed]:
    plural, prop = f"{kind}s", f"{{{kind}}}"
    path = f"/{plural}/{prop}"
    return [
        Deed(f"add {kind}", flag, Typed("POST", f"/{plural}", name="New"),
             setting(plural, "add", name="New"), f"{kind}.created"),
        Deed(f"rename {kind}", flag, Typed("PATCH", path, name="New"),
             setting(plural, "update", id=prop, name="New"), f"{kind}.updated"),
        Deed(f"delete {kind}", flag, Typed("DELETE", path),
             setting(plural, "delete", id=prop), f"{kind}.deleted"),
    ]  # fmt: skip


def _content_deeds(whose: str, to_change: str, to_delete: str) -> list[Deed]:
    folder, document = f"{{{whose}_folder}}", f"{{{whose}_document}}"
    at_folder, at_document = f"/folders/{folder}", f"/documents/{document}"
    return [
        Deed(f"rename {whose} folder", to_change, Typed("PATCH", at_folder, name="New"),
             Php("apiRenameFolder.php", f=folder, n="New"), "folder.updated"),
        Deed(f"tag {whose} folder", to_change, Typed("PATCH", at_folder, tags=["a"]),
             Php("apiSetFolderTags.php", f=folder, t="a"), "folder.updated"),
        Deed(f"move {whose} folder", to_change,
             Typed("POST", f"{at_folder}/move", parent_id="{target}"),
             Php("apiMoveFolder.php", f=folder, p="{target}"), "folder.moved"),
        Deed(f"delete {whose} folder", to_delete, Typed("DELETE", at_folder),
             Php("apiDeleteFolder.php", f=folder), "folder.deleted"),
        Deed(f"rename {whose} document", to_change, Typed("PATCH", at_document, name="New"),
             None, "document.updated"),
        Deed(f"move {whose} document", to_change,
             Typed("POST", f"{at_document}/move", folder_id="{target}"),
             Php("apiMoveDocument.php", document=document, p="{target}"), "document.moved"),
        Deed(f"delete {whose} document", to_delete, Typed("DELETE", at_document),
             Php("deleteDocument.php", document=document), "document.deleted"),
    ]  # fmt: skip


def _note_deeds(whose: str, flag: str) -> list[Deed]:
    document = f"{{document_with_{whose}_note}}"
    path = f"/documents/{document}/notes/1"
    return [
        Deed(f"edit {whose} note", flag, Typed("PATCH", path, text="New"),
             Php("addNote.php", document=document, gid=1, notetext="New"), "note.updated"),
        Deed(f"delete {whose} note", flag, Typed("DELETE", path),
             Php("addNote.php", document=document, gid=1, state="dead"), "note.deleted"),
    ]  # fmt: skip


READ_DETAILS = Deed(
    "read details", "accessws", Typed("GET", "/details"), Php("apiGetWorkspaceDetails.php")
)

DEEDS = [
    READ_DETAILS,
    Deed("list folders", "accessws", Typed("GET", "/tree"), Php("listFolders.php")),
    Deed("list documents", "accessws", Typed("GET", "/documents"), Php("listDocuments.php")),
    Deed("read their folder", "viewall", Typed("GET", "/folders/{their_folder}"),
         Php("apiGetFolderTags.php", f="{their_folder}")),
    Deed("read own folder", "viewown", Typed("GET", "/folders/{own_folder}"),
         Php("apiGetFolderTags.php", f="{own_folder}")),
    Deed("download", "downloaddocs", Typed("GET", "/documents/{their_document}/file"), None),
    Deed("add folder", "upload", Typed("POST", "/folders", name="New"),
         Php("apiCreateFolder.php", n="New"), "folder.created"),
    Deed("add document", "upload", Typed("POST", "/documents", file=True),
         Php("uploadDocument.php", Filedata=("a.pdf", b"%PDF")), "document.created"),
    *_content_deeds("own", to_change="upload", to_delete="upload"),
    *_content_deeds("their", to_change="editfiles", to_delete="purge"),
    Deed("add note", "annotate", Typed("POST", "/documents/{their_document}/notes", text="New"),
         Php("addNote.php", document="{their_document}", notetext="New"), "note.created"),
    *_note_deeds("own", "annotate"),
    *_note_deeds("their", "moderatenotes"),
    Deed("add member", "sharews", Typed("POST", "/members", email="{address}", role_id="{role}"),
         users("add", email="{address}", roleid="{role}"), "member.added"),
    Deed("edit sig", "editusers", Typed("PATCH", "/members/{member}", sig="new"),
         users("update", userid="{member}", sig="new"), "member.updated"),
    Deed("edit role of member", "useradmin", Typed("PATCH", "/members/{member}", role_id="{role}"),
         users("update", userid="{member}", roleid="{role}"), "member.updated"),
    Deed("set roles", "useradmin",
         Typed("POST", "/set-member-roles", member_ids=["{member}"], role_id="{role}"),
         users("setrole", userids="{member}", roleid="{role}"), "member.updated"),
    Deed("remove member", "useradmin", Typed("DELETE", "/members/{member}"),
         users("delete", userid="{member}"), "member.removed"),
    Deed("remove members", "useradmin", Typed("POST", "/remove-members", member_ids=["{member}"]),
         users("removesel", userids="{member}"), "member.removed"),
    *_list_deeds("group", "useradmin"),
    *_list_deeds("role", "rolesadmin"),
    *_list_deeds("doctag", "edittags"),
    *_list_deeds("doctype", "adminws"),
    Deed("edit info", "adminws", Typed("PATCH", name="New"),
         setting("info", "update", title="New"), "workspace.updated"),
    Deed("edit settings", "adminws", Typed("PATCH", "/settings", thumb_size="l"),
         setting("settings", "update", thumbSize="l"), "settings.updated"),
]  # fmt: skip
