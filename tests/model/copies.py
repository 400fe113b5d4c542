"""A reader's copy of a workspace, kept as docs/typed-api.md says to keep one."""

from tests.model.faces import PARENT_FIELD, Refused, TypedFace, roster_for_guests, unless_guest
from tests.model.rights import FLAGS

_SHAPES = {
    "member": lambda it: (it["email"], it["role_id"], it["first_name"]),
    "role": lambda it: {flag for flag in FLAGS if it["flags"][flag]},
    "group": lambda it: (it["name"], set(it["member_ids"])),
}
_EVENTS_A_PAGE = 40


class Copy:
    """`view` has the form of `knowledge.view_of`."""

    def __init__(self) -> None:
        self.view = roster_for_guests() | {"thing": {}, "note": {}}
        self._restricted: dict[str, bool] = {}
        self.cursor = None

    @property
    def restricted(self) -> set[str]:
        return {each for each in self.view["thing"] if self._restricted.get(each)}

    @classmethod
    async def taken(cls, face: TypedFace) -> "Copy":
        copy = cls()
        tree, details = await face.get("tree"), await unless_guest(face.get("details"))
        copy.cursor = tree["cursor"]
        if details:
            copy._put("workspace", details["workspace"])
        documents = (await face.get("documents", limit=1000))["items"]
        lists = (details or {}) | {"folders": tree["folders"], "documents": documents}
        for kind in (*_SHAPES, *PARENT_FIELD):
            for item in lists.get(f"{kind}s", ()):
                copy._put(kind, item)
        for document in documents:
            await copy._read_notes(face, document["id"])
        return copy

    async def follow(self, face: TypedFace) -> list[str]:
        """Apply the events since the cursor. Returns the notes and documents to read again."""
        stale = {}
        while True:
            after = {"cursor": self.cursor} if self.cursor else {}
            page = await face.get("events", limit=_EVENTS_A_PAGE, **after)
            for event in page["items"]:
                kind, _, what = event["type"].partition(".")
                if what in ("deleted", "removed"):
                    self._drop(kind, event["resource_id"])
                elif kind == "note":
                    stale[event["resource_id"]] = True
                elif event.get(kind):
                    self._put(kind, event[kind])
                if event["exact_type"] == "document.shown":
                    stale[event["resource_id"]] = True
            self.cursor = page["resume_cursor"]
            if not page["next_cursor"]:
                return list(stale)

    async def read_again(self, face: TypedFace, keys: list[str]) -> None:
        for key in keys:
            try:
                if "/" in key:
                    self._put("note", await face.get("documents/" + key.replace("/", "/notes/")))
                else:
                    await self._read_notes(face, key)
            except Refused:
                self.view["note"].pop(key, None)

    async def _read_notes(self, face: TypedFace, document_id: str) -> None:
        for note in (await face.get(f"documents/{document_id}/notes"))["items"]:
            self._put("note", note)

    def _put(self, kind: str, it: dict) -> None:
        if kind == "workspace":
            self.view[kind] = it["name"], it["owner"], it["archived"]
        elif kind == "note":
            shape = it["text"], it["author"], it["visibility"], it["reply_to"]
            self.view[kind][f"{it['document_id']}/{it['id']}"] = shape
        elif kind in PARENT_FIELD:
            self.view["thing"][it["id"]] = it["name"], it["owner"], it[PARENT_FIELD[kind]]
            self._restricted[it["id"]] = kind == "folder" and it["restricted"]
        else:
            self.view[kind][it["id"]] = _SHAPES[kind](it)

    def _drop(self, kind: str, resource_id: str) -> None:
        if kind in _SHAPES:
            self.view[kind].pop(int(resource_id), None)
            return
        things, notes = self.view["thing"], self.view["note"]
        things.pop(resource_id, None)
        for inner in [each for each, (*_, parent) in things.items() if parent == resource_id]:
            self._drop(kind, inner)
        for key, (*_, opener_id) in list(notes.items()):
            document_id = key.partition("/")[0]
            if resource_id in (key, document_id, f"{document_id}/{opener_id}"):
                del notes[key]
