"""A reader's copy of a workspace, kept as docs/typed-api.md says to keep one."""

from tests.model.faces import PARENT_FIELD, Refused, TypedFace
from tests.model.world import FLAGS

_SHAPES = {
    "member": lambda it: (it["email"], it["role_id"], it["first_name"]),
    "role": lambda it: {flag for flag in FLAGS if it["flags"][flag]},
    "group": lambda it: (it["name"], set(it["member_ids"])),
}
_EVENTS_A_PAGE = 40


class Copy:
    """`view` has the form of `knowledge.view_of`."""

    def __init__(self) -> None:
        self.view = {kind: {} for kind in (*_SHAPES, "thing", "note")}
        self.cursor = None

    @classmethod
    async def taken(cls, face: TypedFace) -> "Copy":
        copy = cls()
        tree, details = await face.get("tree"), await face.get("details")
        copy.cursor = tree["cursor"]
        copy._put("workspace", details["workspace"])
        documents = (await face.get("documents", limit=1000))["items"]
        lists = details | {"folders": tree["folders"], "documents": documents}
        for kind in (*_SHAPES, *PARENT_FIELD):
            for item in lists[f"{kind}s"]:
                copy._put(kind, item)
        for document in documents:
            for note in (await face.get(f"documents/{document['id']}/notes"))["items"]:
                copy._put("note", note)
        return copy

    async def follow(self, face: TypedFace) -> list[str]:
        """Apply the events since the cursor. Returns the notes that have to be read again."""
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
            self.cursor = page["resume_cursor"]
            if not page["next_cursor"]:
                return list(stale)

    async def read_again(self, face: TypedFace, note_keys: list[str]) -> None:
        for key in note_keys:
            try:
                self._put("note", await face.get("documents/" + key.replace("/", "/notes/")))
            except Refused:
                self.view["note"].pop(key, None)

    def _put(self, kind: str, it: dict) -> None:
        if kind == "workspace":
            self.view[kind] = it["name"], it["owner"], it["archived"]
        elif kind == "note":
            shape = it["text"], it["author"], it["visibility"], it["reply_to"]
            self.view[kind][f"{it['document_id']}/{it['id']}"] = shape
        elif kind in PARENT_FIELD:
            self.view["thing"][it["id"]] = it["name"], it["owner"], it[PARENT_FIELD[kind]]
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
