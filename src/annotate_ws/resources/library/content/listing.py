"""Listing the folders or documents that a caller sees: one page, or all of them in batches.

This module chooses where to fetch candidate rows from, and the view then filters them. A query
either scans an index in the page's order, or finds a few rows by another index and sorts them.
"""

from collections.abc import AsyncIterator, Callable, Sequence
from functools import partial
from math import isqrt
from typing import TypedDict, TypeVar, cast

from annotate_ws.core.access.flags import ContentVisibility
from annotate_ws.core.access.items import Item, SomeItem, parent_of
from annotate_ws.core.access.scope import Read
from annotate_ws.core.access.view import View
from annotate_ws.kit.ids import MAX_ID
from annotate_ws.kit.paging import fill_page
from annotate_ws.kit.slices import SLICE
from annotate_ws.resources.library.content.order import BY_NAME, Order
from annotate_ws.resources.library.content.repository import lists
from annotate_ws.resources.library.content.repository.items import (
    FOLDERS,
    AnyTable,
    ContentRow,
    SomeContent,
    Table,
)
from annotate_ws.resources.library.content.repository.lists import (
    EVERYTHING,
    Filter,
    Lookup,
    Source,
)
from annotate_ws.resources.library.content.schemas import TOP, ContentQuery
from annotate_ws.storage.db.connection import Conditions, as_dict
from annotate_ws.storage.db.rows.content import FolderRow


class _HasId(TypedDict):
    id: str


# A TypedDict with some of the columns of a folder or document. A list fetches only those.
PartialRow = TypeVar("PartialRow", bound=_HasId)
Batches = AsyncIterator[Sequence[PartialRow]]

# Walking down to this many folders costs about as much as fetching one candidate and its ancestors.
_WALKED_FOR_EACH_FETCHED = 5
# Few of the items shared with a member have a hidden parent, and so belong at top level. If there
# are more than this many batches of shared items, find those few before querying.
_MOST_BATCHES_UNFILTERED = 4
# With more matches, sorting them gets slower and scanning in order gets faster. The two break even
# near this number times the square root of the rows wanted: 1,200 matches for a page of 20.
_SORT_LIMIT_FACTOR = 300
_MOST_SORTED = 10_000
# A filter counts as common if at least one row in this many matches it.
_COMMON = 20


async def listed(
    read: Read,
    table: Table[SomeContent],
    query: ContentQuery,
    location: FolderRow | str | None,
    extra_filter: Filter | None = None,
    lookups: Sequence[Lookup] = (),
) -> list[SomeContent]:
    """Return up to `query.rows` rows that the caller sees.

    `location` is a folder that the caller sees, `TOP` for the top level, or None for anywhere. Each
    of the `lookups` must find every row that passes `extra_filter`, and may find more.
    """

    def narrow(where: Conditions) -> None:
        if query.name:
            lists.narrow_by_name(query.name, where)
        if extra_filter:
            extra_filter(where)

    view, order = read.view, query.order
    start = order.position_in(query.cursor) if query.cursor else None

    async def fetch(last: SomeContent | None, count: int) -> list[SomeContent]:
        if not (sources := await _sources(read, table, location, count)):
            return []
        after = order.position(last) if last else start

        async def rows_of(sources: list[Source]) -> list[SomeContent]:
            return await lists.candidates(
                read.db, table, read.access.content_id, sources, narrow, after, count, order
            )

        # Such a lookup is slow for a common filter, so first try a short scan in order.
        if len(sources) == 1 and any(lookup.collects_all_first for lookup in lookups):
            near = await rows_of([sources[0]._replace(scan_limit=count * _COMMON)])
            if len(near) == count:
                return near
        return await rows_of(await _quickest(read, table, sources, lookups, order, count))

    keep, spare = partial(_seen_at, view, location), 0 if view.is_uniform else query.rows // 4 + 1
    return (await fill_page(query.rows, fetch, keep, spare=spare))[: query.rows]


async def all_listed(
    read: Read,
    table: AnyTable,
    row_type: type[PartialRow],
    location: FolderRow | str | None = None,
    narrow: Filter = lambda _: None,
    lookups: Sequence[Lookup] = (),
) -> Batches[PartialRow]:
    """Yield every row that `listed` would find, in batches and in order of name.

    A hidden parent's id is replaced with None. A batch may be empty. Other requests run while each
    batch is fetched.
    """
    view, workspace_id = read.view, read.access.content_id
    if not (sources := await _sources(read, table, location, MAX_ID)):
        return
    sources = await _quickest(read, table, sources, lookups, BY_NAME, MAX_ID)
    found = lists.all_candidates(read.db, table, workspace_id, sources, narrow, row_type)
    async for rows in found:
        if len(rows) >= SLICE:
            await view.all_grants()  # Once, or the view would ask about each batch.
        seen = await _seen_at(view, location, rows)
        if not view.sees_all:
            seen = [without_parent(table, row) if view.hides_parent(row) else row for row in seen]
        yield cast("list[PartialRow]", seen)


def without_parent(table: AnyTable, row: Item) -> Item:
    return cast("Item", as_dict(row) | {table.parent: None})


def page_end(
    rows: Sequence[ContentRow], query: ContentQuery
) -> Callable[[object], Sequence[int | str]]:
    """Return the cursor key function for `Page.of`.

    The key comes from the page's last row, because the reply models have no `natural_key`.
    """
    key = query.order.cursor_key(rows[query.limit - 1]) if len(rows) > query.limit else ()
    return lambda _: key


async def _seen_at(
    view: View, location: FolderRow | str | None, rows: list[SomeItem]
) -> list[SomeItem]:
    seen = await view.seen_among(rows)
    if location != TOP:
        return seen
    return [row for row in seen if not parent_of(row) or view.hides_parent(row)]


async def _quickest(
    read: Read,
    table: AnyTable,
    sources: list[Source],
    lookups: Sequence[Lookup],
    order: Order,
    count: int,
) -> list[Source]:
    """Return the sources, each switched to the first lookup that finds few enough rows to sort.

    A source with no such lookup is returned unchanged.
    """
    most = min(isqrt(count) * _SORT_LIMIT_FACTOR, _MOST_SORTED)

    async def quickest(source: Source) -> Source:
        for lookup in () if source.is_few else filter(None, (source.lookup, *lookups)):
            if lookup.column != order.column and await lists.finds_fewer(
                read.db, table, read.access.content_id, lookup, most
            ):
                return source.through(lookup)
        return source

    return [await quickest(source) for source in sources]


async def _sources(
    read: Read, table: AnyTable, location: FolderRow | str | None, batch: int
) -> list[Source]:
    if location is None:
        return await _anywhere(read, table, batch)
    if isinstance(location, str):
        return await _at_top(read, table, batch)
    return lists.children(table, location["id"], read.view.rights(location))


async def _at_top(read: Read, table: AnyTable, batch: int) -> list[Source]:
    """Return the sources for the caller's top level.

    It includes items whose parent is hidden from the caller, which can only be shared items or the
    caller's own.
    """
    grants = [] if read.view.is_uniform else await read.view.all_grants()
    roles = {each.role_id: each.role_flags for each in grants}
    visibilities = {read.access.visibility, *map(ContentVisibility.through_share, roles.values())}
    shared_ids = [each.item_id for each in grants]
    if (
        read.access.visibility is ContentVisibility.ALL_CONTENT
        and len(shared_ids) > batch * _MOST_BATCHES_UNFILTERED
    ):
        items = await read.view.look_up(shared_ids)
        shared_ids = [item_id for item_id, item in items.items() if read.view.hides_parent(item)]
    sources = [lists.among(shared_ids)] if shared_ids else []
    if read.access.visibility is ContentVisibility.ALL_CONTENT:
        sources.append(lists.at_top(table))
    if ContentVisibility.OWN_CONTENT in visibilities:
        sources.append(lists.owned(read.access, only_roots=True))
    return sources


async def _anywhere(read: Read, table: AnyTable, batch: int) -> list[Source]:
    """Return the sources for a list of the whole workspace.

    If the caller's shares cover few folders, they are found by walking down from the shared ones.
    If they cover many, the whole workspace is scanned in order.
    """
    access = read.access
    if access.visibility is ContentVisibility.ALL_CONTENT:
        return [EVERYTHING]
    grants = [
        (grant.item_id, ContentVisibility.through_share(grant.role_flags))
        for grant in await read.view.all_grants()
    ]
    visibilities = {access.visibility, *(visibility for _, visibility in grants)}
    sources = [lists.owned(access)] if ContentVisibility.OWN_CONTENT in visibilities else []
    if not grants:
        return sources
    most = batch * _WALKED_FOR_EACH_FETCHED
    roots = [
        item_id for item_id, visibility in grants if visibility is ContentVisibility.ALL_CONTENT
    ]
    reachable = await lists.folders_below(read.db, access.content_id, roots, most)
    if len(reachable) == most:
        return [EVERYTHING]
    shared_ids = [item_id for item_id, _ in grants]
    if table is FOLDERS:
        return [*sources, lists.among([*{*shared_ids, *reachable}])]
    return [*sources, lists.among(shared_ids), lists.in_folders(reachable)]
