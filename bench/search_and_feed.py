"""Compares the time for a page of search or of the feed among 200,000 documents and among 2,000.

Each size has a database of its own, because all workspaces share one search index.
"""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import urlencode

from bench import content, report
from bench.clients import TypedClient
from bench.data import Workspace
from bench.load import Call, require, send, time_call
from bench.report import Options
from bench.servers import Environment

_PAGE = 20
_CALLS_PER_ROUND = 4
_FEW, _SOME = 50, 450
# Folder numbers: one for each owner's documents, and a restricted one for the rest.
_FEW_FOLDER, _SOME_FOLDER, _MANY_FOLDER, _REST_FOLDER = 3, 4, 5, 6

# Appends `document.created` events, as the service would record them, for half of the documents of
# workspace $1. $2 is a sample document, and $3 (0 or 1) picks the half. They are in order of hash,
# which mixes the owners.
_ADD_EVENTS = """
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
# These two give the ids that a page of search, and a page of the feed, should have.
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


class Dataset:
    """A server with one workspace of documents, and readers who see different parts of it.

    Half of the documents' events come before its first restriction and shares, and half after.
    """

    def __init__(self, env: Environment, documents: int) -> None:
        self._database = database = env.create_database()
        self._typed = TypedClient(env.start_server(database).port)
        self._workspace = workspace = database.create_workspace()
        view_own = self._call(workspace, "POST", "/roles", name="Own", flags=_flags("viewown"))
        view_all = self._call(workspace, "POST", "/roles", name="All", flags=_flags("viewall"))
        amounts = {_FEW_FOLDER: _FEW, _SOME_FOLDER: _SOME, _MANY_FOLDER: documents // 5}
        titles = {_FEW_FOLDER: str(_FEW), _SOME_FOLDER: str(_SOME), _MANY_FOLDER: "a fifth"}
        # Each reader's credentials, and the folders whose documents they see. None means all.
        self.readers: dict[str, tuple[Workspace, list[int] | None]] = {
            "Sees all": (workspace, None)
        }
        for folder, amount in amounts.items():
            member = self._add_user("/members", role_id=view_own["id"])
            name = partial(_name, suffix=" rare" * (folder == _FEW_FOLDER))
            database.add_documents(
                workspace, amount, inside=[folder], owners=[member.email], name=name
            )
            self.readers[f"`viewown`, owns {titles[folder]}"] = member, [folder]
        database.add_documents(
            workspace, documents - sum(amounts.values()), inside=[_REST_FOLDER], name=_name
        )
        sample = json.dumps(self._call(workspace, "GET", f"/documents/{workspace.document(0)}"))
        database.sql(_ADD_EVENTS, workspace.id, sample, 0)
        self._call(
            workspace, "PATCH", f"/folders/{workspace.folder(_REST_FOLDER)}", restricted=True
        )
        for folder in amounts:
            share = {
                "folder_id": workspace.folder(folder),
                "role_id": view_all["id"],
                "send_invitation": False,
            }
            guest = self._add_user("/shares", **share)
            self.readers[f"Guest, given {titles[folder]}"] = guest, [folder]
        excluded_member = self._add_user("/members", role_id=view_all["id"])
        self.readers["Member, most is restricted"] = excluded_member, [*amounts]
        self._shared_at = database.sql(_REVISION, workspace.id)
        self._cursors = {
            who: self._current_cursor(reader) for who, (reader, _) in self.readers.items()
        }
        database.sql(_ADD_EVENTS, workspace.id, sample, 1)
        database.vacuum_and_checkpoint()

    def search(self, who: str, words: str) -> Call:
        """Return the call for a reader's search, after checking its reply against SQL."""
        reader, folders = self.readers[who]
        path = f"/api/v1/search?{urlencode({'q': words, 'limit': _PAGE})}"
        call = self._typed.call(reader, "GET")._replace(path=path)
        patterns = [rf"\m{word}" for word in words.split()]
        visible = [self._workspace.folder(number) for number in folders] if folders else None
        expected = self._database.sql(_FIRST_HITS, patterns, visible, _PAGE)
        hits = json.loads(send(call).body)["items"]
        require([hit["id"] for hit in hits] == expected, f"{who}: other hits for {words}")
        return call

    def feed(self, who: str, *, from_cursor: bool) -> Call:
        """Return the call for a page of a reader's feed, after checking its reply against SQL."""
        reader, folders = self.readers[who]
        query = {"limit": _PAGE} | ({"cursor": self._cursors[who]} if from_cursor else {})
        call = self._typed.call(reader, "GET", f"/events?{urlencode(query)}")
        events = json.loads(send(call).body)["items"]
        actual = [event["resource_id"] for event in events if event["document"]]
        folder_id, after = self._workspace.folder(max(folders or ())), self._shared_at * from_cursor
        expected = self._database.sql(
            _FIRST_EVENTS, folder_id, after, _PAGE - len(events) + len(actual)
        )
        require(actual == expected != [], f"{who}: other events")
        return call

    def _current_cursor(self, reader: Workspace) -> str:
        return str(self._call(reader, "GET", "/tree")["cursor"])

    def _add_user(self, path: str, **fields: object) -> Workspace:
        """Add a new account as a member or guest, and return the workspace with its token."""
        email, token = self._database.create_user()
        self._call(self._workspace, "POST", path, email=email, **fields)
        return replace(self._workspace, email=email, token=token)

    def _call(self, caller: Workspace, method: str, path: str, **fields: object) -> Any:
        return json.loads(send(self._typed.call(caller, method, path, **fields)).body)


def run(env: Environment, options: Options) -> None:
    datasets = Dataset(env, 200_000), Dataset(env, 2_000)

    def compare(build_call: Callable[[Dataset], Call]) -> str:
        measures = [partial(time_call, build_call(dataset)) for dataset in datasets]
        return report.compare_latency(options.rounds * _CALLS_PER_ROUND, measures, at_most=2)

    readers = list(datasets[0].readers)
    report.heading("Search: 200,000 documents against 2,000, at most 2", *_SEARCHES)
    for who in readers:
        searches = (partial(Dataset.search, who=who, words=words) for words in _SEARCHES.values())
        report.row(who, *map(compare, searches))
    report.heading("Search, where the matches are many and all sort late", "Against 2,000")
    report.row("A word in 1 of 20", compare(partial(Dataset.search, who=readers[0], words="scan")))
    report.heading(
        "Feed: 200,000 events against 2,000, at most 2", "From the start", "From halfway"
    )
    for who in readers[1:-1]:
        feeds = (partial(Dataset.feed, who=who, from_cursor=each) for each in (False, True))
        report.row(who, *map(compare, feeds))


def _name(number: int, suffix: str = "") -> str:
    """Return a document's name. Its words occur at the frequencies that the searches expect."""
    common = " tenth" * (number % 10 == 0) + " hundredth" * (number % 100 == 1)
    kind = "Scan" if number % 20 == 3 else "Report"
    return f"{kind} {content.label(number)}{common}{suffix}.pdf"


def _flags(view_flag: str) -> dict[str, bool]:
    return {"accessws": True, view_flag: True}
