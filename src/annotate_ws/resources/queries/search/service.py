from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from typing import NamedTuple, TypeVar

from annotate_ws.core.access.scope import Read
from annotate_ws.core.context import Context
from annotate_ws.kit.paging import by_name, fill_page
from annotate_ws.kit.slices import convert_all, in_slices
from annotate_ws.kit.terms import words_in
from annotate_ws.resources.library.content.repository.items import DOCUMENTS, FOLDERS
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.content.service import shown
from annotate_ws.resources.library.documents.masks import mask_fields
from annotate_ws.resources.library.notes import audience
from annotate_ws.resources.library.notes import repository as notes
from annotate_ws.resources.library.sharing.received import NO_ACCESS
from annotate_ws.resources.queries.search import repository
from annotate_ws.resources.queries.search.planner import Planner
from annotate_ws.resources.queries.search.repository import CandidateRow
from annotate_ws.resources.queries.search.schemas import SearchHit, SearchPage, SearchQuery
from annotate_ws.resources.queries.search.workspaces import SearchedWorkspaces
from annotate_ws.storage.db.connection import Connection

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


class _Seen(NamedTuple):
    """A hit, with the workspace through which the caller sees it. Sorts in the page's order."""

    name: str
    id: str
    workspace_id: int


async def page(ctx: Context, query: SearchQuery) -> SearchPage:
    after, workspaces = query.after_name(), SearchedWorkspaces(ctx)
    async with ctx.transaction(read_only=True) as db:
        if query.workspace_id is not None:
            await workspaces.add(query.workspace_id)
        elif (only_id := ctx.caller.credential.workspace_id) is not None:
            with suppress(*NO_ACCESS):
                await workspaces.add(only_id)
        else:
            await workspaces.add_all(db)
        seen, hits = await _first_seen(db, workspaces, query, after), list[SearchHit]()
        for workspace_id, group in _grouped(seen, lambda each: each.workspace_id).items():
            hits += await _hits(workspaces.reads[workspace_id], [each.id for each in group])
    return SearchPage.of(sorted(hits, key=by_name), query, by_name)


async def _first_seen(
    db: Connection, workspaces: SearchedWorkspaces, query: SearchQuery, after: list[str]
) -> list[_Seen]:
    """Returns the first `query.rows` visible matches, however many hidden ones lie between."""

    async def seen_among(rows: list[CandidateRow]) -> list[_Seen]:
        seen: list[_Seen] = []
        for content_id, group in _grouped(rows, lambda row: row["workspace_id"]).items():
            seen += await _seen_through(await workspaces.reads_showing(content_id), group)
        return seen

    planner = Planner(db, workspaces, words_in(query.q), after, query.rows)
    seen: list[_Seen] = []
    while len(seen) < query.rows and await planner.prepare_batch():
        seen += await seen_among(await planner.fetch(query.rows - len(seen)))
    for fetch in planner.separate_fetchers:
        seen += await fill_page(query.rows, fetch, seen_among)
    return sorted(seen)[: query.rows]


async def _seen_through(reads: list[Read], candidates: list[CandidateRow]) -> list[_Seen]:
    """Returns the visible candidates, each through the first of these workspaces that shows it."""
    names = await _without_hidden_note_matches(reads[0], candidates) if reads else {}
    seen: list[_Seen] = []
    for read in reads:
        view, ids = read.view, list(names)
        items = {} if view.sees_all else await view.look_up(ids)
        async for some in in_slices(ids):
            shown_here = [id_ for id_ in some if view.sees_all or view.sees(items[id_])]
            seen += (_Seen(names.pop(id_), id_, read.workspace_id) for id_ in shown_here)
    return seen


async def _without_hidden_note_matches(
    read: Read, candidates: list[CandidateRow]
) -> dict[str, str]:
    """Returns the candidates' names by id, omitting any that need a hidden note to match."""
    lacking = {row["id"]: set(row["lacking"]) for row in candidates if row["lacking"]}
    if needles := [*set[str]().union(*lacking.values())]:
        rows = await notes.matching_words(read.db, read.access.content_id, list(lacking), needles)
        async for some in in_slices(rows):
            for note in some:
                if audience.sees(read.access, note):
                    lacking[note["document_id"]].difference_update(note["needles"])
    return {row["id"]: row["name"] for row in candidates if not lacking.get(row["id"])}


async def _hits(read: Read, ids: list[str]) -> list[SearchHit]:
    view, content_id = read.view, read.access.content_id
    folder_rows = await repository.items_by_id(read.db, FOLDERS, content_id, ids)
    document_rows = await repository.items_by_id(read.db, DOCUMENTS, content_id, ids)
    await view.load([*folder_rows, *document_rows])
    folders = await convert_all(folder_rows, lambda row: shown(Folder, row, view))
    documents = await convert_all(document_rows, lambda row: shown(Document, row, view))
    await mask_fields(read, documents)
    workspace_id = read.workspace_id
    return [
        *(
            SearchHit(kind="folder", id=f.id, name=f.name, workspace_id=workspace_id, folder=f)
            for f in folders
        ),
        *(
            SearchHit(kind="document", id=d.id, name=d.name, workspace_id=workspace_id, document=d)
            for d in documents
        ),
    ]


def _grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups
