"""One page of the folders or documents that a caller sees."""

from collections.abc import Callable, Sequence

from annotate_ws.core.access.flags import Sight
from annotate_ws.core.access.scope import Read
from annotate_ws.core.access.view import parent_of
from annotate_ws.kit.folding import fold
from annotate_ws.kit.slices import in_slices
from annotate_ws.resources.content import repository
from annotate_ws.resources.content.repository import EVERYTHING, FOLDERS, Filter, Source, Table
from annotate_ws.resources.content.schemas import TOP, ContentQuery
from annotate_ws.storage.db.connection import Conditions, Row

# Each round that does not fill the page looks at this many times more.
_GROWTH = 4
_LARGEST_BATCH = 20_000
# Walking down to a folder costs about this much less than fetching a candidate and tracing it.
_WALKED_FOR_EACH_FETCHED = 8


async def listed(
    read: Read,
    table: Table,
    query: ContentQuery,
    place: Row | str | None,
    more: Filter | None = None,
) -> list[Row]:
    """Up to `query.rows` rows. `place` is a folder that the caller sees, `TOP`, or None for all."""

    def narrow(where: Conditions) -> None:
        if query.name:
            where.add("strpos(folded_name, {}) > 0", fold(query.name))
        if more:
            more(where)

    view, order = read.view, query.order
    after = order.position_in(query.cursor) if query.cursor else None
    # Some spare rows save a second round, where a few are hidden.
    batch = query.rows if view.is_uniform else query.rows + query.rows // 4 + 1
    seen: list[Row] = []
    while sources := await _sources(read, table, place, batch):
        content_id = read.access.content_id
        rows = await repository.candidates(
            read.db, table, content_id, sources, narrow, after, batch, order
        )
        await view.learn(rows)
        if view.sees_all:
            return rows
        async for some in in_slices(rows):
            seen += (
                row
                for row in some
                if view.sees(row) and (place != TOP or not parent_of(row) or view.hides_parent(row))
            )
        if len(seen) >= query.rows or len(rows) < batch:
            break
        after, batch = order.position(rows[-1]), min(batch * _GROWTH, _LARGEST_BATCH)
    return seen[: query.rows]


def page_end(rows: list[Row], query: ContentQuery) -> Callable[[object], Sequence[int | str]]:
    """The key for `Page.of`. It comes from the last row sent, since items lack `natural_key`."""
    key = query.order.cursor_key(rows[query.limit - 1]) if len(rows) > query.limit else ()
    return lambda _: key


async def _sources(read: Read, table: Table, place: Row | str | None, batch: int) -> list[Source]:
    if place is None:
        return await _anywhere(read, table, batch)
    if isinstance(place, str):
        return await _at_top(read, table)
    return [repository.children(table, place["id"], read.view.rights(place))]


async def _at_top(read: Read, table: Table) -> list[Source]:
    """A thing whose parent is hidden is there too: one that is shared, or the caller's own."""
    held = [] if read.view.is_uniform else await read.view.all_held()
    roles = {each.role_id: each.role_flags for each in held}
    sights = {read.access.sight, *map(Sight.through_share, roles.values())}
    sources = [repository.among([each.item_id for each in held])] if held else []
    if read.access.sight is Sight.ALL_CONTENT:
        sources.append(repository.at_top(table))
    if Sight.OWN_CONTENT in sights:
        sources.append(repository.owned_roots(read.access))
    return sources


async def _anywhere(read: Read, table: Table, batch: int) -> list[Source]:
    """A little that is shared is found by walking down to it, and a lot by reading in order."""
    access = read.access
    if access.sight is Sight.ALL_CONTENT:
        return [EVERYTHING]
    sources = [repository.owned(access)] if access.sight is Sight.OWN_CONTENT else []
    if not (held := await read.view.all_held()):
        return sources
    most = batch * _WALKED_FOR_EACH_FETCHED
    roots = [h.item_id for h in held if Sight.through_share(h.role_flags) > Sight.WORKSPACE]
    reach = await repository.reach(read.db, access.content_id, roots, most)
    if len(reach) == most:
        return [EVERYTHING]
    given = [holding.item_id for holding in held]
    if table is FOLDERS:
        return [*sources, repository.among([*{*given, *reach}])]
    return [*sources, repository.among(given), repository.among(reach, table.parent)]
