"""One page of the folders or documents that a caller sees."""

from collections.abc import Callable, Sequence

from annotate_ws.core.access.flags import Sight
from annotate_ws.core.access.scope import Read
from annotate_ws.core.access.view import parent_of
from annotate_ws.kit.folding import fold
from annotate_ws.kit.paging import first_kept
from annotate_ws.resources.content import repository
from annotate_ws.resources.content.repository import EVERYTHING, FOLDERS, Filter, Source, Table
from annotate_ws.resources.content.schemas import TOP, ContentQuery
from annotate_ws.storage.db.connection import Conditions, Row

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
    start = order.position_in(query.cursor) if query.cursor else None

    async def fetch(last: Row | None, count: int) -> list[Row]:
        if not (sources := await _sources(read, table, place, count)):
            return []
        after = order.position(last) if last else start
        return await repository.candidates(
            read.db, table, read.access.content_id, sources, narrow, after, count, order
        )

    async def keep(rows: list[Row]) -> list[Row]:
        seen = await view.seen_among(rows)
        if place != TOP:
            return seen
        return [row for row in seen if not parent_of(row) or view.hides_parent(row)]

    spare = 0 if view.is_uniform else query.rows // 4 + 1
    return (await first_kept(query.rows, fetch, keep, spare=spare))[: query.rows]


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
