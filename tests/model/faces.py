"""The same operations through either API. Each returns its result, or raises `Refused`.

A face keeps every reply in `heard`, refusals too, to be searched for leaks.
"""

import json
from math import inf

from tests.legacy.vocabulary import SETTINGS, USERS
from tests.model.content import Note, Thing, id_of
from tests.model.rights import FLAGS
from tests.model.world import Space
from tests.support.typed import Resource, workspace_of
from tests.support.users import User

CODES_BY_WORDING = {
    "may act for": "cannot_act_for",
    "not found": "not_found",
    "a guest reaches": "members_only",
    "your role lacks": "missing_flag",
    "flags that you lack": "exceeds_own_flags",
    "is archived": "workspace_archived",
    "through a mirror": "mirror_read_only",
    "cannot be mirrored": "mirror_of_mirror",
    "has mirrors": "has_mirrors",
    "only the workspace's owner": "owner_only",
    "the owner cannot": "owner_fixed",
    "must be a member": "owner_not_member",
    "tenant": "owner_in_other_tenant",
    "already a member": "already_member",
    "role 0 cannot": "admin_role_fixed",
    "has deleted": "role_deleted",
    "last longer": "exceeds_own_flags",
    "is in use": "role_in_use",
    "into itself": "folder_cycle",
    "author": "author_only",
    "ERR visibility:": "invalid_input",
}
PARENT_FIELD = {"folder": "parent_id", "document": "folder_id"}


class Refused(Exception):
    pass


class NoSuchCall(Exception):
    """The legacy API cannot say this, and nothing was sent."""


class TypedFace:
    def __init__(self, user: User, space: Space) -> None:
        self._root = Resource(user.api)
        self._at = workspace_of(user, space.id)
        self.heard: list[str] = []

    async def _send(self, call):
        reply = await call
        assert reply.status_code < 500, reply.text
        self.heard += [reply.text, *reply.headers.values()]
        if reply.is_error:
            code = reply.json()["code"]
            raise Refused("not_found" if code.endswith("_not_found") else code)
        return reply.json() if "json" in reply.headers.get("content-type", "") else None

    def _item(self, thing: Thing) -> Resource:
        return self._at / f"{thing.kind}s" / thing.id

    def _note(self, note: Note) -> Resource:
        return self._item(note.document) / "notes" / note.id

    async def get(self, path, **query):
        return await self._send((self._at / path if path else self._at).get(**query))

    async def create(self, new):
        fields = {"name": new.name, "master_id": id_of(new.master)}
        new.id = (await self._send((self._root / "workspaces").post(**fields)))["id"]

    async def detach(self, mirror):
        await self._send((self._at / "mirrors" / mirror.id).delete())

    async def add_role(self, flags):
        await self._send((self._at / "roles").post(name="R", flags=dict.fromkeys(flags, True)))

    async def switch_flag(self, role_id, flag, on):
        await self._send((self._at / "roles" / role_id).patch(flags={flag: on}))

    async def delete_role(self, role_id):
        await self._send((self._at / "roles" / role_id).delete())

    async def add_member(self, account, role_id, name):
        new = {"email": account.email, "role_id": role_id, "first_name": name}
        await self._send((self._at / "members").post(**new, send_invitation=False))

    async def set_role(self, member_ids, role_id):
        fields = {"member_ids": member_ids, "role_id": role_id}
        await self._send((self._at / "set-member-roles").post(**fields))

    async def remove_members(self, member_ids):
        await self._send((self._at / "remove-members").post(member_ids=member_ids))

    async def put_group(self, group_id, name, member_ids):
        groups = self._at / "groups"
        send = (groups / group_id).patch if group_id else groups.post
        await self._send(send(name=name, member_ids=member_ids))

    async def delete_group(self, group_id):
        await self._send((self._at / "groups" / group_id).delete())

    async def retitle(self, name):
        await self._send(self._at.patch(name=name))

    async def archive(self, archived):
        await self._send(self._at.patch(archived=archived))

    async def hand_over(self, heir):
        await self._send(self._at.patch(owner=heir.email))

    async def delete(self):
        await self._send(self._at.delete())

    async def add_thing(self, thing):
        place = {PARENT_FIELD[thing.kind]: thing.parent.id} if thing.parent else {}
        things, fields = self._at / f"{thing.kind}s", {"name": thing.name, **place}
        fields |= {"restricted": True} if thing.restricted else {}
        call = things.upload(thing.file.encode(), **fields) if thing.file else things.post(**fields)
        thing.id = (await self._send(call))["id"]

    async def rename(self, thing, name):
        await self._send(self._item(thing).patch(name=name))

    async def move(self, thing, parent):
        place = {PARENT_FIELD[thing.kind]: id_of(parent)}
        await self._send((self._item(thing) / "move").post(**place))

    async def delete_thing(self, thing):
        await self._send(self._item(thing).delete())

    async def share(self, share):
        thing, holder = share.thing, share.holder
        fields = {f"{thing.kind}_id": thing.id, "role_id": share.role_id, "send_invitation": False}
        fields |= {"group_id": holder} if isinstance(holder, int) else {"email": holder.email}
        await self._send((self._at / "shares").post(**fields, expires_at=moment(share.until)))

    async def change_share(self, share, role_id, until):
        terms = {"role_id": role_id, "expires_at": moment(until)}
        await self._send((self._at / "shares" / share.id).patch(**terms))

    async def end_share(self, share):
        await self._send((self._at / "shares" / share.id).delete())

    async def restrict(self, folder, restricted):
        await self._send(self._item(folder).patch(restricted=restricted))

    async def shared_with_me(self):
        return (await self._send((self._root / "shared-with-me").get(limit=1000)))["items"]

    async def add_note(self, note, visibility, answered):
        given = {"text": note.text, "visibility": visibility, "reply_to": id_of(answered)}
        fields = {name: value for name, value in given.items() if value}
        note.id = (await self._send((self._item(note.document) / "notes").post(**fields)))["id"]

    async def edit_note(self, note, text):
        await self._send(self._note(note).patch(text=text))

    async def show_note(self, note, visibility):
        await self._send(self._note(note).patch(visibility=visibility))

    async def delete_note(self, note):
        await self._send(self._note(note).delete())

    async def workspace_ids(self):
        page = await self._send((self._root / "workspaces").get(limit=1000))
        return {each["id"] for each in page["items"]}


class LegacyFace:
    def __init__(self, user: User, space: Space) -> None:
        self._legacy = user.legacy
        self._ws = space.id
        # A call that names a thing needs `ws` only to choose between a master and its mirrors.
        self._choice = space.id if space.master or space.mirrors else None
        self.heard: list[str] = []

    async def _send(self, script, **params):
        if script in (SETTINGS, USERS) and self._legacy.annotate_user != self._legacy.api_user:
            raise NoSuchCall
        reply = await self._legacy.post(script, **params)
        self.heard.append(reply)
        if reply.startswith("ERR "):
            codes = (code for wording, code in CODES_BY_WORDING.items() if wording in reply)
            raise Refused(next(codes, reply))
        return reply.removeprefix("OK ")

    async def _setting(self, action, setting, **fields):
        await self._send(SETTINGS, ws=self._ws, action=action, setting=setting, json=fields)

    async def _users(self, action, member_ids=(), **params):
        userids = ",".join(map(str, member_ids)) or None
        await self._send(USERS, ws=self._ws, action=action, userids=userids, **params)

    async def _on(self, thing, for_folder, for_document, **params):
        script = for_folder if thing.kind == "folder" else for_document
        if not script:
            raise NoSuchCall
        return await self._send(script, **naming(thing), **{"ws": self._choice} | params)

    async def _note(self, note, **params):
        return await self._on(note.document, None, "addNote.php", **params)

    async def get(self, script, **params):
        return await self._send(script, ws=self._ws, **params)

    async def get_anywhere(self, thing):
        """With no `ws`, so through the master or any mirror."""
        await self._on(thing, "apiGetFolderTags.php", "listNotes.php", ws=None)

    async def create(self, new):
        fields = {"name": new.name, "mirror": id_of(new.master)}
        new.id = int(await self._send("apiCreateWorkspace.php", **fields))

    async def _typed_only(self, *_arguments):
        raise NoSuchCall

    detach = share = change_share = end_share = restrict = _typed_only

    async def add_role(self, flags):
        await self._setting("add", "roles", name="R", **dict.fromkeys(flags, 1))

    async def switch_flag(self, role_id, flag, on):
        await self._setting("update", "roles", id=role_id, **{flag: int(on)})

    async def delete_role(self, role_id):
        await self._setting("delete", "roles", id=role_id)

    async def add_member(self, account, role_id, name):
        await self._users("add", email=account.email, roleid=role_id, firstname=name, noemail=1)

    async def set_role(self, member_ids, role_id):
        await self._users("setrole", member_ids, roleid=role_id)

    async def remove_members(self, member_ids):
        await self._users("removesel", member_ids)

    async def put_group(self, group_id, name, member_ids):
        action, which = ("update", {"id": group_id}) if group_id else ("add", {})
        await self._setting(action, "groups", name=name, members=member_ids, **which)

    async def delete_group(self, group_id):
        await self._setting("delete", "groups", id=group_id)

    async def retitle(self, name):
        await self._setting("update", "info", title=name)

    async def archive(self, archived):
        await self._setting("update", "info", archived=int(archived))

    async def hand_over(self, heir):
        await self._setting("update", "info", owner=heir.email)

    async def delete(self):
        await self._send("apiDeleteWorkspace.php", ws=self._ws)

    async def add_thing(self, thing):
        if thing.restricted:
            raise NoSuchCall
        place = {"ws": self._ws, "p": slashed(thing.parent)}
        if thing.kind == "folder":
            thing.id = unslashed(await self._send("apiCreateFolder.php", n=thing.name, **place))
        else:
            file = thing.name, thing.file.encode()
            reply = await self._send("uploadDocument.php", Filedata=file, **place)
            thing.id = reply.replace(" ", "_")

    async def rename(self, thing, name):
        assert await self._on(thing, "apiRenameFolder.php", None, n=name) == name

    async def move(self, thing, parent):
        await self._on(thing, "apiMoveFolder.php", "apiMoveDocument.php", p=slashed(parent))

    async def delete_thing(self, thing):
        await self._on(thing, "apiDeleteFolder.php", None)

    async def discard(self, document):
        await self._on(document, None, "deleteDocument.php")

    async def invite(self, folder, account):
        await self._on(folder, "apiInviteToShareFolder.php", None, e=account.email)

    async def admit(self, thing, sender):
        scripts = "apiAcceptFolderInvite.php", "authorizeReader.php"
        await self._on(thing, *scripts, s=sender and sender.email)

    async def ids_given(self):
        """The folders and documents in the lists that name no workspace."""
        folders = json.loads(await self._send("listFolders.php"))["foldersbyid"]
        [documents] = json.loads(await self._send("listDocuments.php", withmeta=1, withnotes=1))
        return {*map(unslashed, folders), *(f"{each['date']}_{each['code']}" for each in documents)}

    async def add_note(self, note, visibility, answered):
        reply = {"type": "reply", "gid": answered.id} if answered else {}
        note.id = int(await self._note(note, notetext=note.text, visibility=visibility, **reply))

    async def edit_note(self, note, text):
        await self._note(note, gid=note.id, notetext=text)

    async def show_note(self, note, visibility):
        await self._note(note, gid=note.id, visibility=visibility)

    async def delete_note(self, note):
        await self._note(note, gid=note.id, state="dead")

    async def workspace_ids(self):
        lists = json.loads(await self._send("apiListWorkspaces.php"))
        return {int(each["id"]) for each in lists["own"] + lists["others"]}

    async def look(self):
        """The whole workspace, in the form of `knowledge.view_of`."""
        content = await self._content()
        if not (reply := await unless_guest(self.get("apiGetWorkspaceDetails.php"))):
            return roster_for_guests() | content
        details = json.loads(reply)
        info = details["info"]
        return content | {
            "workspace": (info["title"], info["owner"], bool(info["archived"])),
            "member": {
                u["id"]: (u["email"], u["roleid"], u["firstname"]) for u in details["users"]
            },
            "role": {r["id"]: {flag for flag in FLAGS if r[flag]} for r in details["roles"]},
            "group": {g["id"]: (g["name"], set(g["members"])) for g in details["groups"]},
        }

    async def _content(self):
        things = json.loads(await self.get("listFolders.php"))["foldersbyid"]
        [documents] = json.loads(await self.get("listDocuments.php", withmeta=1, withnotes=1))
        things |= {f"{each['date']}/{each['code']}": each for each in documents}
        return {
            "thing": {
                unslashed(key): (each["name"], each["owner"], unslashed(each["parentid"]))
                for key, each in things.items()
            },
            "note": {
                f"{each['date']}_{each['code']}/{note['num']}": (
                    *(note["notetext"], note["author"], note["visibility"]),
                    int(note["replyid"]) if note["replyid"] else None,
                )
                for each in documents
                for note in each["notes"]
            },
        }


async def unless_guest(call):
    try:
        return await call
    except Refused as refused:
        if refused.args != ("members_only",):
            raise
        return None


def roster_for_guests() -> dict:
    return {"workspace": None, "member": {}, "role": {}, "group": {}}


def moment(year: float) -> str | None:
    return None if year == inf else f"{year}-01-01T00:00:00Z"


def naming(thing: Thing) -> dict[str, str]:
    """The legacy parameters that name a thing."""
    if thing.kind == "folder":
        return {"f": slashed(thing)}
    return dict(zip("dc", thing.id.split("_"), strict=True))


def slashed(thing: Thing | None) -> str:
    return thing.id.replace("_", "/") if thing else ""


def unslashed(legacy_id: str) -> str | None:
    return legacy_id.replace("/", "_") or None
