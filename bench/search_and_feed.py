"""What a page of search or of the feed costs among 200,000 documents, beside the same among 2,000.

Each size has a database of its own, since the index of words is common to all workspaces.
"""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import urlencode

from bench import content, report
from bench.clients import Typed
from bench.data import Place
from bench.load import Call, require, seconds_of, send
from bench.report import Plan
from bench.servers import Lab

_PAGE = 20
_CALLS_A_ROUND = 4
_FEW, _SOME = 50, 450
# Folders: one for each reader's documents, and a restricted one for the rest.
_OF_FEW, _OF_SOME, _OF_MANY, _OF_REST = 3, 4, 5, 6

# As `document.created` is recorded, with the documents of all readers mixed.
_EVENTS = """
    WITH added AS (
        INSERT INTO events (
            workspace_id, revision, type, resource_id, resource, actor, signer, api, occurred_at,
            source_id, owner_id, parent_owner_id, trail)
        SELECT $1, w.revision + row_number() OVER (ORDER BY md5(d.id)), 'document.created', d.id,
               $2::jsonb || jsonb_build_object(
                   'id', d.id, 'name', d.name, 'folder_id', folder_id, 'owner', d.owner),
               d.owner, d.owner, 'typed', w.revised_at, $1, d.owner_id, d.parent_owner_id,
               CASE WHEN divided_since IS NULL THEN NULL
                    WHEN restricted THEN ARRAY[d.id, folder_id, '|', parent_id]
                    ELSE ARRAY[d.id, folder_id, parent_id] END
        FROM workspaces w, documents d JOIN folders f ON f.id = folder_id
        WHERE w.id = $1 AND d.workspace_id = $1 AND (hashtext(d.id) & 1) = $3 RETURNING 1)
    UPDATE workspaces SET revision = revision + (SELECT count(*) FROM added) WHERE id = $1
"""
_FIRST_HITS = """
    SELECT ARRAY(SELECT id FROM documents WHERE ($2::text[] IS NULL OR folder_id = ANY($2))
                 AND name ~* ALL($1) ORDER BY name, id LIMIT $3)
"""
_FIRST_EVENTS = """
    SELECT ARRAY(SELECT resource_id FROM events WHERE resource->>'folder_id' = $1 AND revision > $2
                 ORDER BY revision LIMIT $3)
"""
_REVISION = "SELECT revision FROM workspaces WHERE id = $1"

_SEARCHES = {
    "A word in nearly all": "report",
    "Its prefix": "re",
    "A word in 1 of 10": "tenth",
    "A word in 1 of 100": "hundredth",
    f"A word in {_FEW}": "rare",
    "That, and a common one": "report rare",
    "A word in none": "absent",
}


class Scene:
    """Half of the events come before the workspace is shared, and half after."""

    def __init__(self, lab: Lab, documents: int) -> None:
        self._store = store = lab.store()
        self._typed = Typed(lab.ours(store).port)
        self._place = place = store.place()
        own = self._call(place, "POST", "/roles", name="Own", flags=_flags("viewown"))["id"]
        every = self._call(place, "POST", "/roles", name="All", flags=_flags("viewall"))["id"]
        amounts = {_OF_FEW: _FEW, _OF_SOME: _SOME, _OF_MANY: documents // 5}
        titles = {_OF_FEW: str(_FEW), _OF_SOME: str(_SOME), _OF_MANY: "a fifth"}
        # Each reader, and the folders whose documents they see.
        self.readers: dict[str, tuple[Place, list[int] | None]] = {"Sees all": (place, None)}
        for folder, amount in amounts.items():
            member = self._newcomer("/members", role_id=own)
            name = partial(_name, mark=" rare" * (folder == _OF_FEW))
            store.documents(place, amount, inside=[folder], owners=[member.email], name=name)
            self.readers[f"`viewown`, owns {titles[folder]}"] = member, [folder]
        store.documents(place, documents - sum(amounts.values()), inside=[_OF_REST], name=_name)
        sample = json.dumps(self._call(place, "GET", f"/documents/{place.document(0)}"))
        store.sql(_EVENTS, place.id, sample, 0)
        self._call(place, "PATCH", f"/folders/{place.folder(_OF_REST)}", restricted=True)
        for folder in amounts:
            share = {"folder_id": place.folder(folder), "role_id": every, "send_invitation": False}
            guest = self._newcomer("/shares", **share)
            self.readers[f"Guest, given {titles[folder]}"] = guest, [folder]
        walled_out = self._newcomer("/members", role_id=every)
        self.readers["Member, most is restricted"] = walled_out, [*amounts]
        self._shared_at = store.sql(_REVISION, place.id)
        self._cursors = {who: self._present(reader) for who, (reader, _) in self.readers.items()}
        store.sql(_EVENTS, place.id, sample, 1)
        store.settle()

    def search(self, who: str, words: str) -> Call:
        reader, folders = self.readers[who]
        path = f"/api/v1/search?{urlencode({'q': words, 'limit': _PAGE})}"
        call = self._typed.call(reader, "GET")._replace(path=path)
        patterns = [rf"\m{word}" for word in words.split()]
        seen = [self._place.folder(number) for number in folders] if folders else None
        due = self._store.sql(_FIRST_HITS, patterns, seen, _PAGE)
        hits = json.loads(send(call).body)["items"]
        require([hit["id"] for hit in hits] == due, f"{who}: other hits for {words}")
        return call

    def feed(self, who: str, *, from_cursor: bool) -> Call:
        reader, folders = self.readers[who]
        query = {"limit": _PAGE} | ({"cursor": self._cursors[who]} if from_cursor else {})
        call = self._typed.call(reader, "GET", f"/events?{urlencode(query)}")
        events = json.loads(send(call).body)["items"]
        told = [event["resource_id"] for event in events if event["document"]]
        folder_id, after = self._place.folder(max(folders or ())), self._shared_at * from_cursor
        due = self._store.sql(_FIRST_EVENTS, folder_id, after, _PAGE - len(events) + len(told))
        require(told == due != [], f"{who}: other events")
        return call

    def _present(self, reader: Place) -> str:
        return str(self._call(reader, "GET", "/tree")["cursor"])

    def _newcomer(self, path: str, **fields: object) -> Place:
        email, token = self._store.user()
        self._call(self._place, "POST", path, email=email, **fields)
        return replace(self._place, email=email, token=token)

    def _call(self, caller: Place, method: str, path: str, **fields: object) -> Any:
        return json.loads(send(self._typed.call(caller, method, path, **fields)).body)


def run(lab: Lab, plan: Plan) -> None:
    scenes = Scene(lab, 200_000), Scene(lab, 2_000)

    def compared(call_in: Callable[[Scene], Call]) -> str:
        turns = [partial(seconds_of, call_in(scene)) for scene in scenes]
        return report.side_by_side(plan.rounds * _CALLS_A_ROUND, turns, at_most=2)

    readers = list(scenes[0].readers)
    report.heading("Search: 200,000 documents against 2,000, at most 2", *_SEARCHES)
    for who in readers:
        searches = (partial(Scene.search, who=who, words=words) for words in _SEARCHES.values())
        report.row(who, *map(compared, searches))
    report.heading("Search, where the matches are many and all sort late", "Against 2,000")
    report.row("A word in 1 of 20", compared(partial(Scene.search, who=readers[0], words="scan")))
    report.heading(
        "Feed: 200,000 events against 2,000, at most 2", "From the start", "From halfway"
    )
    for who in readers[1:-1]:
        feeds = (partial(Scene.feed, who=who, from_cursor=each) for each in (False, True))
        report.row(who, *map(compared, feeds))


def _name(number: int, mark: str = "") -> str:
    common = " tenth" * (number % 10 == 0) + " hundredth" * (number % 100 == 1)
    kind = "Scan" if number % 20 == 3 else "Report"
    return f"{kind} {content.label(number)}{common}{mark}.pdf"


def _flags(sight: str) -> dict[str, bool]:
    return {"accessws": True, sight: True}
