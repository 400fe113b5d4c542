"""Every kind of reader's copy comes right, under a seeded mix of changes."""

import asyncio
import random
from collections import Counter

from tests.resources.feed.events.copies import Copy
from tests.support.typed import member_with, workspace_of

VIEWER, DROP_BOX = ("viewall", "upload", "annotate"), ("viewown", "upload", "annotate")


class School:
    """A workspace with a mirror, its readers, and the changes that can be made to it."""

    async def open(self, server, owner, seed):
        self.server, self.chance = server, random.Random(seed)
        self.ws = ws = await owner.legacy.create_workspace()
        mirror_id = await owner.legacy.create_workspace(mirror=ws)
        self.place = place = workspace_of(owner, ws)
        users = {
            "group holder": await member_with(server, owner, ws),
            "viewall": await member_with(server, owner, ws, *VIEWER),
            "viewown": await member_with(server, owner, ws, *DROP_BOX),
            "guest": await server.user(),
            "drop-box guest": await server.user(),
        }
        self.readers = {name: workspace_of(user, ws) for name, user in users.items()}
        self.writers = [place, place, *self.readers.values()]
        self.readers["admin"] = place
        for name, flag in (("mirror's member", "viewall"), ("mirror's admin", "adminws")):
            user = await member_with(server, owner, mirror_id, flag)
            self.readers[name] = workspace_of(user, mirror_id)
        self.group = place / "groups" / (await (place / "groups").create(name="G"))["id"]
        await self.group.update(member_ids=[2])
        self.holders = [{"group_id": 1}, *({"email": user.email} for user in users.values())]
        self.made = {"folders": [], "documents": [], "shares": [], "notes": [], "trash": []}
        # These stay, so that the guests can always enter.
        self.homes = [(await (place / "folders").create(name="Home"))["id"] for _ in range(2)]
        for holder, home, role_id in ((0, 0, 4), (4, 0, 4), (5, 1, 5)):
            terms = {"folder_id": self.homes[home], "role_id": role_id, "send_invitation": False}
            await (place / "shares").create(**self.holders[holder], **terms)
        return self

    def any(self, kind):
        return self.chance.choice(self.made[kind] or ["2020-01-01_missing"])

    def any_place(self):
        return self.chance.choice([None, *self.homes, *self.made["folders"]])

    def keep(self, kind, reply, prefix=""):
        if reply.is_success:
            self.made[kind].append(f"{prefix}{reply.json()['id']}")
        return reply

    async def add_folder(self):
        restricted = self.chance.random() < 0.25
        folders = (self.place if restricted else self.chance.choice(self.writers)) / "folders"
        new = {"name": "F", "parent_id": self.any_place(), "restricted": restricted}
        return self.keep("folders", await folders.post(**new))

    async def add_document(self):
        where = {"folder_id": place} if (place := self.any_place()) else {}
        documents = self.chance.choice(self.writers) / "documents"
        return self.keep("documents", await documents.upload(**where))

    async def add_note(self):
        notes = f"{self.any('documents')}/notes"
        visibility = self.chance.choice(["shared", "shared", "feedback", "private"])
        writer = self.chance.choice(self.writers)
        reply = await (writer / "documents" / notes).post(text="N", visibility=visibility)
        return self.keep("notes", reply, f"{notes}/")

    async def change_note(self):
        note = self.place / "documents" / self.any("notes")
        visibility = self.chance.choice(["shared", "private", None])
        return await (note.patch(visibility=visibility) if visibility else note.delete())

    async def rename(self):
        kind = self.chance.choice(["folders", "documents"])
        return await (self.place / kind / self.any(kind)).patch(name=f"{self.chance.random()}")

    async def move_folder(self):
        return await (self.place / "folders" / self.any("folders")).patch(
            parent_id=self.any_place()
        )

    async def move_document(self):
        document = self.place / "documents" / self.any("documents")
        return await document.patch(folder_id=self.any_place())

    async def restrict(self):
        folder = self.place / "folders" / self.any("folders")
        return await folder.patch(restricted=self.chance.random() < 0.6)

    async def delete(self):
        kind = self.chance.choice(["folders", "documents"])
        return await (self.place / kind / self.any(kind)).delete()

    async def trash(self):
        kind = self.chance.choice(["folders", "documents"])
        return self.keep("trash", await (self.place / kind / self.any(kind) / "trash").post())

    async def restore(self):
        where = self.chance.choice([{}, {"parent_id": self.any_place()}])
        return await (self.place / "trash" / self.any("trash") / "restore").post(**where)

    async def purge(self):
        return await (self.place / "trash" / self.any("trash")).delete()

    async def share(self):
        kind = self.chance.choice(["folder", "folder", "document"])
        new = {f"{kind}_id": self.any(f"{kind}s"), "role_id": self.chance.choice([3, 4, 5])}
        new |= self.chance.choice(self.holders)
        return self.keep("shares", await (self.place / "shares").post(**new, send_invitation=False))

    async def change_share(self):
        share = self.place / "shares" / (share_id := self.any("shares"))
        if (how := self.chance.choice([3, 4, 5, "end", "end", "expire"])) == "expire":
            reply = await share.get()
            expire = (
                "UPDATE shares SET expires_at = now() WHERE workspace_id = $1 AND id::text = $2"
            )
            await self.server.sql(expire, int(self.ws), share_id)
            return reply
        return await (share.delete() if how == "end" else share.patch(role_id=how))

    async def regroup(self):
        return await self.group.patch(member_ids=self.chance.sample([2, 3, 4], 2))

    async def change(self) -> str:
        """Makes one change that succeeds, and names its kind."""
        while True:
            [change] = self.chance.choices([*WEIGHTS], [*WEIGHTS.values()])
            reply = await change(self)
            assert reply.status_code < 500, reply.text
            if reply.is_success:
                return change.__name__


# fmt: off
WEIGHTS = {
    School.add_folder: 5, School.add_document: 6, School.add_note: 5, School.change_note: 2,
    School.rename: 2, School.move_folder: 3, School.move_document: 5, School.restrict: 2,
    School.delete: 2, School.share: 3, School.change_share: 2, School.regroup: 0.5,
    School.trash: 5, School.restore: 6, School.purge: 0.5,
}
# fmt: on


async def compare(name, copies):
    truth = await Copy(copies[0].place, from_tree=True, limit=1).start()
    for copy in copies:
        await copy.catch_up()
        which = f"{name}, from_tree={copy.from_tree}, limit={copy.limit}"
        assert (copy.things, copy.notes) == (truth.things, truth.notes), which


async def walk(server, owner, seed, steps) -> Counter:
    school, counts = await School().open(server, owner, seed), Counter()
    forms = ((True, 100), (False, 100), (False, 1), (True, 1))
    copies = {
        name: [await Copy(place, *form).start() for form in forms]
        for name, place in school.readers.items()
    }
    everyones = [copy for own in copies.values() for copy in own]
    for step in range(1, steps + 1):
        counts[await school.change()] += 1
        # So that changes also fall between the pages of a copy that is behind.
        await asyncio.gather(*(copy.turn_page() for copy in school.chance.sample(everyones, 4)))
        if step % 30 == 0:
            await asyncio.gather(*(compare(f"seed {seed}: {n}", own) for n, own in copies.items()))
            counts["compared"] += len(everyones)
    assert not any(copy.restarts for copy in copies["admin"])
    counts["restarts"] = sum(copy.restarts for copy in everyones)
    return counts


async def test_every_readers_copy_converges(server, owner, effort):
    counts = Counter()
    for seed in range(effort(quick=1, long=2)):
        counts += await walk(server, owner, seed, effort(quick=30, long=90))
    print(dict(counts))
