import pytest

from tests.support.typed import workspace_of


class Desk:
    """A document owned by `writer`, in a workspace shared with `reader` and `other`."""

    def document(self, user):
        return workspace_of(user, self.ws) / "documents" / "{d}_{c}".format_map(self.doc)

    def notes(self, user):
        return self.document(user) / "notes"

    async def control(self, **params):
        await self.writer.legacy.ok("updateDocumentMeta.php", **self.doc, **params)

    async def refused(self, user, **params):
        return await user.legacy.err("addNote.php", **self.doc, **params)

    async def note_events(self, user):
        events = (await (workspace_of(user, self.ws) / "events").read())["items"]
        return [
            (each["type"].removeprefix("note."), int(each["resource_id"].split("/")[1]))
            for each in events
            if each["type"].startswith("note.")
        ]

    async def add(self, user, **params):
        return int(await user.legacy.ok("addNote.php", **self.doc, **params))

    async def texts(self, user):
        """What a user sees, checked to be the same by every way of asking."""
        listed = (await user.legacy.json("listNotes.php", **self.doc))["notes"]
        [document] = await user.legacy.documents(self.ws, withnotes=1)
        assert document["notes"] == listed
        assert await self.notes(user).ids(limit=1) == [note["num"] for note in listed]
        return [note["notetext"] for note in listed]


@pytest.fixture
async def desk(server, owner, ws):
    desk = Desk()
    desk.ws, desk.admin = ws, owner
    desk.writer, desk.reader, desk.other = [await server.managed_user(owner) for _ in range(3)]
    for user in (desk.writer, desk.reader, desk.other):
        await owner.legacy.add_member(ws, user.email, sig="Sig", noemail=1)
    desk.doc = await desk.writer.legacy.upload(ws)
    return desk
