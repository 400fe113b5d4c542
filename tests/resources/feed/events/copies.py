"""A copy of folders, documents and notes, kept from the feed as the documentation says."""

from dataclasses import dataclass, field

from tests.support.typed import Json, Resource, body, refusal

_PARENTS = ("parent_id", "folder_id")


@dataclass
class Copy:
    place: Resource
    from_tree: bool
    limit: int
    things: dict[str, Json] = field(default_factory=dict)
    notes: dict[str, Json] = field(default_factory=dict)
    cursor: str | None = None
    restarts: int = 0

    async def start(self) -> "Copy":
        self.things, self.notes, self.cursor = {}, {}, None
        if self.from_tree:
            tree = await (self.place / "tree").read()
            documents = (await (self.place / "documents").read(limit=1000))["items"]
            self.things = {thing["id"]: thing for thing in tree["folders"] + documents}
            self.cursor = tree["cursor"]
            for document in documents:
                await self._read_notes(document["id"])
        return self

    async def turn_page(self) -> bool:
        """Whether there is more."""
        after = {"cursor": self.cursor} if self.cursor else {}
        reply = await (self.place / "events").get(limit=self.limit, **after)
        if not reply.is_success:
            assert refusal(reply) == (409, "cursor_outdated")
            self.restarts += 1
            await self.start()
            return True
        page = reply.json()
        for event in page["items"]:
            await self._apply(event)
        self.cursor = page["resume_cursor"]
        return page["next_cursor"] is not None

    async def catch_up(self) -> None:
        while await self.turn_page():
            pass

    async def _apply(self, event: Json) -> None:
        kind, thing_id = event["type"].partition(".")[0], event["resource_id"]
        if kind == "note":
            document_id, note_id = thing_id.split("/")
            reply = await (self.place / "documents" / document_id / "notes" / note_id).get()
            self.notes.pop(thing_id, None)
            if reply.status_code != 404:
                self.notes[thing_id] = body(reply)
        elif event["type"] in ("folder.deleted", "document.deleted"):
            self._drop(thing_id)
        elif kind in ("folder", "document"):
            self.things[thing_id] = event[kind]
            if event["exact_type"] == "document.shown":
                await self._read_notes(thing_id)

    def _drop(self, thing_id: str) -> None:
        self.things.pop(thing_id, None)
        self.notes = {key: note for key, note in self.notes.items() if not key.startswith(thing_id)}
        for child in [each for each in self.things.values() if thing_id in map(each.get, _PARENTS)]:
            self._drop(child["id"])

    async def _read_notes(self, document_id: str) -> None:
        reply = await (self.place / "documents" / document_id / "notes").get()
        if reply.status_code != 404:
            self.notes |= {f"{document_id}/{note['id']}": note for note in body(reply)["items"]}
