"""Fetching candidates for a list. These queries only narrow the search: the view decides."""

import secrets
from collections.abc import AsyncIterator, Callable, Sequence
from typing import Any, NamedTuple

from annotate_ws.core.access.flags import ContentVisibility
from annotate_ws.core.access.items import Item
from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.repository import grants
from annotate_ws.kit.folding import fold
from annotate_ws.kit.ids import MAX_ID
from annotate_ws.kit.slices import SLICE
from annotate_ws.resources.library.content.order import BY_NAME, Order
from annotate_ws.resources.library.content.repository.items import (
    FOLDERS,
    AnyTable,
    SomeContent,
    Table,
)
from annotate_ws.storage.db.connection import Conditions, Connection
from annotate_ws.storage.db.rows.declaration import RowType, column_names
from annotate_ws.storage.db.tables.content import served_columns
from annotate_ws.storage.db.tables.orders import (
    ACROSS_WORKSPACE,
    IS_ROOT,
    WITHIN_FOLDER,
    WORKSPACE_APART,
    folder_or_top,
)


class Lookup(NamedTuple):
    """Finds live rows of workspace `$2` by an index that is not in a page's order."""

    # It has `{}` for each argument.
    clause: str
    arguments: Sequence[Any]
    # The index's own order, if that is what holds the planner to it.
    column: str | None = None
    # Its index gathers every match before it gives the first, so it is slow where they are common.
    collects_all_first: bool = False

    # An array, whose elements the clause meets one by one, as `wanted`. Given them all at once,
    # the planner may read the whole workspace instead.
    each_of: str | None = None

    def select(self, table: AnyTable, columns: str, where: Conditions) -> str:
        rows = f"SELECT {columns} FROM {table.name} WHERE trashed_with IS NULL AND {self.clause}"
        if self.column:
            rows += f" ORDER BY {self.column}"
        if self.each_of:
            rows = f"""
                SELECT found.* FROM (SELECT DISTINCT unnest({self.each_of}) AS wanted) asked,
                LATERAL ({rows} OFFSET 0) found
            """
        return rows.format(*map(where.slot, self.arguments))


class Source(NamedTuple):
    """The rows that meet a clause, which has `{}` for each argument. They are read in order."""

    clause: str = "true"
    arguments: Sequence[Any] = ()
    is_one_folder: bool = False
    # Finds them all, and perhaps others.
    lookup: Lookup | None = None
    # It finds few enough to fetch all and sort, where reading in order might pass very many.
    is_few: bool = False
    # Reading in order gives up after so many rows.
    scan_limit: int | None = None

    def through(self, lookup: Lookup) -> "Source":
        return self._replace(lookup=lookup, is_few=True)


Filter = Callable[[Conditions], None]

EVERYTHING = Source()

# Parsing and rendering so many holds up other requests for about a millisecond.
_VALUES_IN_A_BATCH = 2400

_FOLDERS_BELOW = """
    WITH RECURSIVE reach AS (
        SELECT unnest($2::text[]) COLLATE "C" AS id
        UNION
        SELECT child.id FROM reach, LATERAL (
            SELECT id FROM folders
            WHERE workspace_id = $1 AND parent_id = reach.id AND NOT restricted
              AND trashed_with IS NULL OFFSET 0
        ) child
    )
    SELECT id FROM reach LIMIT $3
"""
_SHARED_ITEM_IDS = f"ARRAY(SELECT item_id FROM ({grants.held_by('{0}', '{1}', '{2}', '{3}')}) mine)"


def by_filter_index(clause: str, *arguments: Any) -> Lookup:
    """By the index of an owner or a doctype."""
    return Lookup(f"{WORKSPACE_APART} = -$2::int AND {clause}", arguments)


def unplanned(clause: str) -> str:
    """For what no index of an order holds. A planner that expects few rows reads and sorts all."""
    return f"coalesce({clause}, false)"


def narrow_by_name(name: str, where: Conditions) -> None:
    where.add("strpos(folded_name, {}) > 0", fold(name))


def owned(access: Access, *, only_roots: bool = False) -> Source:
    """A root is not in a folder of its owner's."""
    clause, owner_id = "owner_id = {}" + f" AND {IS_ROOT}" * only_roots, access.caller.actor.id
    return Source(clause, [owner_id], lookup=by_filter_index(clause, owner_id))


def at_top(table: AnyTable) -> Source:
    return Source(f"{folder_or_top(table.parent)} = ''", is_one_folder=True)


def among(ids: list[str], column: str = "id") -> Source:
    return EVERYTHING.through(_one_by_one(column, "{}::text[]", ids))


def in_folders(folder_ids: list[str]) -> Source:
    """Documents, of which a few folders may hold any number."""
    lookup = among(folder_ids, "folder_id").lookup
    return Source(unplanned("folder_id = ANY({})"), [folder_ids], lookup=lookup)


def _one_by_one(column: str, array: str, *arguments: Any) -> Lookup:
    return Lookup(f"workspace_id = $2 AND {column} = wanted", arguments, each_of=array)


def children(table: AnyTable, parent_id: str, inside: Access) -> list[Source]:
    here = Source(f"{folder_or_top(table.parent)} = {{}}", [parent_id], is_one_folder=True)
    snapshot, actor_id = inside.snapshot, inside.caller.actor.id
    holder = grants.holder_arguments(snapshot, actor_id)
    if inside.visibility is not ContentVisibility.ALL_CONTENT:
        own = _narrowed(here, "owner_id = {}", actor_id)._replace(lookup=owned(inside).lookup)
        shared = here.through(_one_by_one("id", _SHARED_ITEM_IDS, *holder))
        return [own, shared] if snapshot.holds_shares else [own]
    if table is not FOLDERS or not snapshot.has_item_permissions or inside.bypasses_restrictions:
        return [here]
    if not snapshot.holds_shares:
        return [_narrowed(here, unplanned("NOT restricted"))]
    on_it = grants.held_by("{1}", "{2}", "{3}", "{4}", "share.item_id = folders.id", most=1)
    is_open = unplanned(f"NOT restricted OR (SELECT true FROM ({on_it}) mine)")
    return [Source(f"{here.clause.format('{0}')} AND {is_open}", [parent_id, *holder], True)]


def _narrowed(source: Source, clause: str, *arguments: Any) -> Source:
    clause = f"{source.clause} AND {clause}"
    return source._replace(clause=clause, arguments=[*source.arguments, *arguments])


async def finds_fewer(
    db: Connection, table: AnyTable, workspace_id: int, lookup: Lookup, than: int
) -> bool:
    where = Conditions(than, workspace_id)
    select = f"SELECT count(*) < $1 FROM ({lookup.select(table, 'true', where)} LIMIT $1) found"
    return bool(await db.value(select, *where.arguments))


async def folders_below(
    db: Connection, workspace_id: int, folder_ids: list[str], most: int
) -> list[str]:
    """These folders and those below them, short of restricted ones. It stops at `most`."""
    return await db.column(_FOLDERS_BELOW, workspace_id, folder_ids, most)


async def candidates(
    db: Connection,
    table: Table[SomeContent],
    workspace_id: int,
    sources: list[Source],
    narrow: Filter,
    after: Sequence[Any] | None,
    count: int,
    order: Order = BY_NAME,
) -> list[SomeContent]:
    """The next rows from any of the sources."""
    where = Conditions(count, workspace_id)
    return await db.rows(
        table.row_type, _select(table, "*", sources, narrow, after, order, where), *where.arguments
    )


async def all_candidates(
    db: Connection,
    table: AnyTable,
    workspace_id: int,
    sources: list[Source],
    narrow: Filter,
    row_type: RowType,
) -> AsyncIterator[list[Item]]:
    """By name, a batch at a time. They have the columns of `row_type` and of an `Item`."""
    names = dict.fromkeys((*column_names(row_type), "name", *table.access_columns))
    wanted, count = ", ".join(names), _VALUES_IN_A_BATCH // len(names)
    where = Conditions(SLICE, workspace_id)
    # Most lists end here, and so need no cursor.
    first = _select(table, wanted, sources, narrow, None, BY_NAME, where)
    yield (rows := await db.rows(Item, first, *where.arguments))
    if len(rows) < SLICE:
        return
    where = Conditions(MAX_ID, workspace_id)
    rest = _select(table, wanted, sources, narrow, BY_NAME.position(rows[-1]), BY_NAME, where)
    # A name of its own, because the driver remembers which columns a FETCH gave.
    cursor = f"list_{secrets.token_hex(8)}"
    await db.run(f"DECLARE {cursor} NO SCROLL CURSOR FOR {rest}", *where.arguments)
    while rows := await db.rows(Item, f"FETCH {count} FROM {cursor}"):
        yield rows


def _select(
    table: AnyTable,
    wanted: str,
    sources: list[Source],
    narrow: Filter,
    after: Sequence[Any] | None,
    order: Order,
    where: Conditions,
) -> str:
    """`where` starts with the number of rows and the workspace."""
    columns = served_columns(table.name)
    narrow(where)
    narrowed = str(where) or "true"
    ordering, comparison = f"{order.column}, id", ">"
    if order.descending:
        ordering, comparison = f"{order.column} DESC, id DESC", "<"
    beyond = "true"
    if after:
        beyond = f"({order.column}, id) {comparison} ({', '.join(map(where.slot, after))})"

    def select(source: Source) -> str:
        clause = source.clause.format(*map(where.slot, source.arguments))
        clause += f" AND trashed_with IS NULL AND {beyond}"
        if source.lookup and source.is_few:
            found = source.lookup.select(table, columns, where)
            rows = f"SELECT * FROM ({found} OFFSET 0) {table.name} WHERE {clause}"
        else:
            predicate = (WITHIN_FOLDER if source.is_one_folder else ACROSS_WORKSPACE)[order.column]
            rows = f"SELECT {columns} FROM {table.name} WHERE workspace_id = $2 AND {predicate}"
            rows += f" AND {clause}"
        if source.scan_limit:
            rows += f" ORDER BY {ordering} LIMIT {where.slot(source.scan_limit)}"
        rows = f"SELECT {wanted} FROM ({rows}) source WHERE {narrowed}"
        return f"{rows} ORDER BY {ordering} LIMIT $1"

    query = select(sources[0])
    if sources[1:]:
        parts = " UNION ALL ".join(f"({each})" for each in (query, *map(select, sources[1:])))
        query = f"""
            SELECT DISTINCT ON ({order.column}, id) * FROM ({parts}) parts
            ORDER BY {ordering} LIMIT $1
        """
    return query
