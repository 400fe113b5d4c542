"""Build a seeded random workspace through the typed API, and note what was asked for as tuples."""

import asyncio
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from random import Random

from tests.support.typed import Resource, body, workspace_of
from tests.support.users import User

FOLDERS, DOCUMENTS, SHARES, ROLES = 9, 7, 14, 6
MEMBERS = ("member1", "member2", "member3", "member4", "member5")
GUESTS = ("guest1", "guest2")
PEOPLE = ("owner", *MEMBERS, *GUESTS)
# How likely a random role is to have each flag.
FLAG_ODDS = {"accessws": 0.85, "viewall": 0.45, "viewown": 0.6, "upload": 0.5, "editfiles": 0.35}
ADMIN_ROLE = 0
PARENT_FIELD = {"folders": "parent_id", "documents": "folder_id"}


@dataclass
class Item:
    name: str
    kind: str
    id: str
    parent: "Item | None"


class Tree:
    def __init__(self, seed: int, people: dict[str, User]):
        self.random, self.people = Random(seed), people
        self.facts: list[dict] = []
        self.items: list[Item] = []

    async def build(self) -> None:
        workspaces = Resource(self.people["owner"].api) / "workspaces"
        self.master_id = (await workspaces.create(name="Master"))["id"]
        self.mirror_id = (await workspaces.create(name="Mirror", master_id=self.master_id))["id"]
        self.master = workspace_of(self.people["owner"], self.master_id)

        # All start as admins, so that anyone can own anything. The guests then leave.
        seats = {name: await self._join(self.master, name, ADMIN_ROLE) for name in PEOPLE[1:]}
        await self._add_items()
        await self._move_items()
        roles = await self._add_roles(self.master, "master", ROLES)
        self._note_membership("master", "owner", ADMIN_ROLE)
        for name in MEMBERS:
            role_id = self.random.choice(roles)
            await (self.master / "members" / seats[name]).update(role_id=role_id)
            self._note_membership("master", name, role_id)
        for name in GUESTS:
            await (self.master / "members" / seats[name]).remove()
        await self._add_shares([*roles, ADMIN_ROLE], await self._add_groups(seats))
        await self._furnish_mirror()

    def _note(self, thing: str, relation: str, user: str, **more: object) -> None:
        self.facts.append({"object": thing, "relation": relation, "user": user, **more})

    def _note_membership(self, workspace: str, name: str, role_id: int) -> None:
        self._note(f"workspace:{workspace}", "member", f"user:{name}")
        self._note(f"role:{workspace}{role_id}", "assignee", f"user:{name}")

    def _note_flag(self, workspace: str, role_id: int, flag: str) -> None:
        role = f"role:{workspace}{role_id}"
        self._note(f"workspace:{workspace}", flag, f"{role}#assignee")
        if flag != "accessws":
            self._note(role, flag, "user:*")

    async def _join(self, place: Resource, name: str, role_id: int) -> int:
        new = {"email": self.people[name].email, "role_id": role_id, "send_invitation": False}
        return (await (place / "members").create(**new))["id"]

    async def _add_roles(self, place: Resource, workspace: str, count: int) -> list[int]:
        self._note_flag(workspace, ADMIN_ROLE, "adminws")
        ids = []
        for number in range(count):
            flags = {flag: self.random.random() < odds for flag, odds in FLAG_ODDS.items()}
            flags["adminws"] = self.random.random() < 0.08
            ids.append((await (place / "roles").create(name=f"Role {number}", flags=flags))["id"])
            for flag in filter(flags.get, flags):
                self._note_flag(workspace, ids[-1], flag)
        return ids

    def _pick_parent(self, earlier: list[Item]) -> Item | None:
        """Only an earlier folder, so that no move closes a loop."""
        folders = [item for item in earlier if item.kind == "folders"]
        return self.random.choice(folders) if folders and self.random.random() < 0.85 else None

    async def _add_items(self) -> None:
        for number, kind in enumerate(["folders"] * FOLDERS + ["documents"] * DOCUMENTS):
            # The first letter keeps the order of a list apart from the order of creation.
            name = f"{self.random.choice('abcdef')}-{kind[:-1]}{number}"
            owner, parent = self.random.choice(PEOPLE), self._pick_parent(self.items)
            into = workspace_of(self.people[owner], self.master_id) / kind
            if kind == "folders":
                closed = self.random.random() < 0.25
                made = await into.create(name=name, parent_id=_id(parent), restricted=closed)
                if closed:
                    self._note(f"item:{name}", "restricted", "user:*")
            else:
                where = {"folder_id": parent.id} if parent else {}
                made = body(await into.upload(name=name, **where), 201)
            self.items.append(Item(name, kind, made["id"], parent))
            self._note(f"item:{name}", "owner", f"user:{owner}")
            self._note(f"item:{name}", "workspace", "workspace:master")

    async def _move_items(self) -> None:
        for number, item in enumerate(self.items):
            if self.random.random() < 0.2:
                item.parent = self._pick_parent(self.items[:number])
                to = {PARENT_FIELD[item.kind]: _id(item.parent)}
                await (self.master / item.kind / item.id).update(**to)
            parent = f"item:{item.parent.name}" if item.parent else "workspace:master"
            self._note(f"item:{item.name}", "parent", parent)

    async def _add_groups(self, seats: dict[str, int]) -> list[int]:
        ids = []
        for number in range(2):
            names = self.random.sample(MEMBERS, 2)
            new = {"name": f"Group {number}", "member_ids": [seats[name] for name in names]}
            ids.append((await (self.master / "groups").create(**new))["id"])
            for name in names:
                self._note(f"group:{ids[-1]}", "member", f"user:{name}")
        return ids

    async def _add_shares(self, roles: list[int], groups: list[int]) -> None:
        holders = {f"user:{name}": {"email": self.people[name].email} for name in PEOPLE[1:]}
        holders |= {f"group:{group}#member": {"group_id": group} for group in groups}
        pairs = [(item, holder) for item in self.items for holder in holders]
        weighty = [
            pair for pair in pairs if pair[0].kind == "folders" or self.random.random() < 0.4
        ]
        last_lapse = datetime.now(UTC)
        for item, holder in self.random.sample(weighty, SHARES):
            role_id = self.random.choice(roles)
            new = {f"{item.kind[:-1]}_id": item.id, "role_id": role_id, **holders[holder]}
            made = await (self.master / "shares").create(**new, send_invitation=False)
            share, grant = self.master / "shares" / made["id"], f"share:{made['id']}"
            expiry = None
            match self.random.choices(("lasts", "tomorrow", "lapses", "ended"), (5, 3, 2, 1))[0]:
                case "tomorrow":
                    expiry = datetime.now(UTC) + timedelta(days=1)
                    await share.update(expires_at=expiry.isoformat())
                case "lapses":
                    expiry = await _expire_soon(share)
                    last_lapse = max(last_lapse, expiry)
                case "ended":
                    await share.remove()
                    continue
            self._note(f"item:{item.name}", "share", grant, **_until(expiry))
            self._note(grant, "holder", holder)
            self._note(grant, "role", f"role:master{role_id}")
        await asyncio.sleep((last_lapse - datetime.now(UTC)).total_seconds())

    async def _furnish_mirror(self) -> None:
        mirror = workspace_of(self.people["owner"], self.mirror_id)
        self._note_membership("mirror", "owner", ADMIN_ROLE)
        names = self.random.sample(PEOPLE[1:], 2)
        for name, role_id in zip(names, await self._add_roles(mirror, "mirror", 2), strict=True):
            await self._join(mirror, name, role_id)
            self._note_membership("mirror", name, role_id)
        self.mirror_readers = ["owner", *names]
        for item in self.items:
            self._note(f"reflection:{item.name}", "mirror", "workspace:mirror")
            self._note(f"reflection:{item.name}", "original", f"item:{item.name}")


def _id(folder: Item | None) -> str | None:
    return folder.id if folder else None


def _until(expiry: datetime | None) -> dict:
    if expiry is None:
        return {}
    return {"condition": {"name": "unexpired", "context": {"expires_at": expiry.isoformat()}}}


async def _expire_soon(share: Resource) -> datetime:
    """A past expiry is refused, so a slow machine tries again with a later one."""
    for doubling in range(9):
        expiry = datetime.now(UTC) + timedelta(seconds=0.05 * 2**doubling)
        if (response := await share.patch(expires_at=expiry.isoformat())).is_success:
            return expiry
    raise AssertionError(response.text)
