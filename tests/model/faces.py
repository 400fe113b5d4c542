"""The same operations through either API. Each returns its result, or raises `Refused`."""

import json

from tests.legacy.vocabulary import SETTINGS, USERS
from tests.model.world import FLAGS, Thing
from tests.support.typed import Resource, workspace_of
from tests.support.users import User

CODES_BY_WORDING = {
    "not found": "not_found",
    "your role lacks": "missing_flag",
    "flags that you lack": "exceeds_own_flags",
    "is archived": "workspace_archived",
    "through a mirror": "mirror_read_only",
    "cannot be mirrored": "mirror_of_mirror",
    "has mirrors": "has_mirrors",
    "only the workspace's owner": "owner_only",
    "the owner cannot": "owner_fixed",
    "must be a member": "owner_not_member",
    "already a member": "already_member",
    "role 0 cannot": "admin_role_fixed",
    "is in use": "role_in_use",
    "into itself": "folder_cycle",
}
PARENT_FIELD = {"folder": "parent_id", "document": "folder_id"}


class Refused(Exception):
    pass


def id_of(thing: Thing | None) -> str | None:
    return thing and thing.id


class TypedFace:
    def __init__(self, user: User, workspace_id: int) -> None:
        self._root = Resource(user.api)
        self._at = workspace_of(user, workspace_id)

    async def _send(self, call):
        reply = await call
        assert reply.status_code < 500, reply.text
        if reply.is_error:
            code = reply.json()["code"]
            raise Refused("not_found" if code.endswith("_not_found") else code)
        return reply.json() if reply.content else None

    def _item(self, thing: Thing) -> Resource:
        return self._at / f"{thing.kind}s" / thing.id

    async def create(self, master_id):
        made = await self._send((self._root / "workspaces").post(name="W", master_id=master_id))
        return made["id"]

    async def add_role(self, flags):
        new = {"name": "R", "flags": dict.fromkeys(flags, True)}
        return (await self._send((self._at / "roles").post(**new)))["id"]

    async def switch_flag(self, role_id, flag, on):
        await self._send((self._at / "roles" / role_id).patch(flags={flag: on}))

    async def delete_role(self, role_id):
        await self._send((self._at / "roles" / role_id).delete())

    async def add_member(self, email, role_id):
        new = {"email": email, "role_id": role_id, "send_invitation": False}
        return (await self._send((self._at / "members").post(**new)))["id"]

    async def set_role(self, member_ids, role_id):
        fields = {"member_ids": member_ids, "role_id": role_id}
        await self._send((self._at / "set-member-roles").post(**fields))

    async def remove_members(self, member_ids):
        await self._send((self._at / "remove-members").post(member_ids=member_ids))

    async def archive(self, archived):
        await self._send(self._at.patch(archived=archived))

    async def hand_over(self, heir):
        await self._send(self._at.patch(owner=heir))

    async def delete(self):
        await self._send(self._at.delete())

    async def add_thing(self, thing):
        place = {PARENT_FIELD[thing.kind]: thing.parent.id} if thing.parent else {}
        things = self._at / f"{thing.kind}s"
        send = things.post if thing.kind == "folder" else things.upload
        return (await self._send(send(name=thing.name, **place)))["id"]

    async def rename(self, thing, name):
        await self._send(self._item(thing).patch(name=name))

    async def move(self, thing, parent):
        place = {PARENT_FIELD[thing.kind]: id_of(parent)}
        await self._send((self._item(thing) / "move").post(**place))

    async def delete_thing(self, thing):
        await self._send(self._item(thing).delete())

    async def look(self):
        details = await self._send((self._at / "details").get())
        folders = (await self._send((self._at / "tree").get()))["folders"]
        assert (await (self._at / "folders").read(limit=1000))["items"] == folders
        documents = (await (self._at / "documents").read(limit=1000))["items"]
        return {
            "owner": details["workspace"]["owner"],
            "archived": details["workspace"]["archived"],
            "members": {m["id"]: (m["email"], m["role_id"]) for m in details["members"]},
            "roles": {r["id"]: {f for f in FLAGS if r["flags"][f]} for r in details["roles"]},
            "things": {
                each["id"]: (each["name"], each["owner"], each[PARENT_FIELD[kind]])
                for kind, items in (("folder", folders), ("document", documents))
                for each in items
            },
        }

    async def workspace_ids(self):
        return set(await (self._root / "workspaces").ids())


class LegacyFace:
    def __init__(self, user: User, workspace_id: int) -> None:
        self._legacy = user.legacy
        self._ws = workspace_id

    async def _send(self, script, **params):
        reply = await self._legacy.post(script, **params)
        if reply.startswith("ERR "):
            codes = (code for wording, code in CODES_BY_WORDING.items() if wording in reply)
            raise Refused(next(codes, reply))
        return reply.removeprefix("OK ")

    async def _setting(self, action, setting, **fields):
        return await self._send(SETTINGS, ws=self._ws, action=action, setting=setting, json=fields)

    async def _users(self, action, member_ids=(), **params):
        userids = ",".join(map(str, member_ids))
        return await self._send(USERS, ws=self._ws, action=action, userids=userids, **params)

    async def _on(self, thing, for_folder, for_document, **params):
        if thing.kind == "folder":
            return await self._send(for_folder, f=slashed(thing), **params)
        date, code = thing.id.split("_")
        return await self._send(for_document, d=date, c=code, **params)

    async def create(self, master_id):
        return int(await self._send("apiCreateWorkspace.php", name="W", mirror=master_id))

    async def add_role(self, flags):
        return int(await self._setting("add", "roles", name="R", **dict.fromkeys(flags, 1)))

    async def switch_flag(self, role_id, flag, on):
        await self._setting("update", "roles", id=role_id, **{flag: int(on)})

    async def delete_role(self, role_id):
        await self._setting("delete", "roles", id=role_id)

    async def add_member(self, email, role_id):
        return int((await self._users("add", email=email, roleid=role_id, noemail=1)).split()[0])

    async def set_role(self, member_ids, role_id):
        await self._users("setrole", member_ids, roleid=role_id)

    async def remove_members(self, member_ids):
        await self._users("removesel", member_ids)

    async def archive(self, archived):
        await self._setting("update", "info", archived=int(archived))

    async def hand_over(self, heir):
        await self._setting("update", "info", owner=heir)

    async def delete(self):
        await self._send("apiDeleteWorkspace.php", ws=self._ws)

    async def add_thing(self, thing):
        place = {"ws": self._ws, "p": slashed(thing.parent)}
        if thing.kind == "folder":
            return unslashed(await self._send("apiCreateFolder.php", n=thing.name, **place))
        reply = await self._send("uploadDocument.php", Filedata=(thing.name, b"x"), **place)
        return reply.replace(" ", "_")

    async def rename(self, thing, name):
        assert await self._send("apiRenameFolder.php", f=slashed(thing), n=name) == name

    async def move(self, thing, parent):
        await self._on(thing, "apiMoveFolder.php", "apiMoveDocument.php", p=slashed(parent))

    async def delete_thing(self, thing):
        await self._on(thing, "apiDeleteFolder.php", "deleteDocument.php")

    async def look(self):
        details = json.loads(await self._send("apiGetWorkspaceDetails.php", ws=self._ws))
        things = await self._legacy.folders(self._ws)
        things |= {f"{d['date']}/{d['code']}": d for d in await self._legacy.documents(self._ws)}
        return {
            "owner": details["info"]["owner"],
            "archived": bool(details["info"]["archived"]),
            "members": {user["id"]: (user["email"], user["roleid"]) for user in details["users"]},
            "roles": {r["id"]: {flag for flag in FLAGS if r[flag]} for r in details["roles"]},
            "things": {
                unslashed(key): (each["name"], each["owner"], unslashed(each["parentid"]))
                for key, each in things.items()
            },
        }

    async def workspace_ids(self):
        lists = await self._legacy.json("apiListWorkspaces.php")
        return {int(each["id"]) for each in lists["own"] + lists["others"]}


def slashed(thing: Thing | None) -> str:
    return thing.id.replace("_", "/") if thing else ""


def unslashed(legacy_id: str) -> str | None:
    return legacy_id.replace("/", "_") or None
