"""Fetching candidate rows for a list. The view then decides which of them the caller sees."""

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
    NEGATED_WORKSPACE_ID,
    WITHIN_FOLDER,
    folder_or_top,
)


class Lookup(NamedTuple):
    """Finds untrashed rows of workspace `$2` by an index that is not in the page's order."""

    # It has `{}` for each argument.
    clause: str
    arguments: Sequence[Any]
    # The index's own sort column, if ordering by it is what makes the planner use the index.
    column: str | None = None
    # The index (GIN) collects every match before returning any, so it is slow if there are many.
    collects_all_first: bool = False

    # SQL for an array. The clause runs once for each element, which it refers to as `wanted`. Given
    # the whole array at once, the planner may scan the whole workspace instead.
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
        return rows.format(*map(where.placeholder, self.arguments))


class Source(NamedTuple):
    """A set of candidate rows: those that meet a SQL clause, which has `{}` for each argument.

    They are scanned in the page's order unless `is_few` is set.
    """

    clause: str = "true"
    arguments: Sequence[Any] = ()
    is_one_folder: bool = False
    # Another way to find all of these rows. It may find others too.
    lookup: Lookup | None = None
    # The lookup finds few enough rows to fetch and sort, whereas a scan might skip very many.
    is_few: bool = False
    # A scan in order stops after this many rows, counted before the list's filter.
    scan_limit: int | None = None

    def through(self, lookup: Lookup) -> "Source":
        return self._replace(lookup=lookup, is_few=True)


Filter = Callable[[Conditions], None]

EVERYTHING = Source()

# Parsing and rendering this many column values blocks other requests for about a millisecond.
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
# The ids of the items shared with an account. The placeholders take `grants.holder_arguments`.
_SHARED_ITEM_IDS = f"ARRAY(SELECT item_id FROM ({grants.held_by('{0}', '{1}', '{2}', '{3}')}) mine)"


def by_filter_index(clause: str, *arguments: Any) -> Lookup:
    """Return a lookup that uses the index on owners or the one on doctypes."""
    return Lookup(f"{NEGATED_WORKSPACE_ID} = -$2::int AND {clause}", arguments)


def hide_from_planner(clause: str) -> str:
    """Wrap a condition so that the planner cannot estimate it or match it to an index.

    Use it for columns that the sort indexes lack. If the planner expected few rows, it would read
    and sort them all instead of scanning in order.
    """
    return f"coalesce({clause}, false)"


def narrow_by_name(name: str, where: Conditions) -> None:
    where.add("strpos(folded_name, {}) > 0", fold(name))


def owned(access: Access, *, only_roots: bool = False) -> Source:
    """Return the caller's own items or, with `only_roots`, those not in a folder that they own."""
    clause, owner_id = "owner_id = {}" + f" AND {IS_ROOT}" * only_roots, access.caller.actor.id
    return Source(clause, [owner_id], lookup=by_filter_index(clause, owner_id))


def at_top(table: AnyTable) -> Source:
    return Source(f"{folder_or_top(table.parent)} = ''", is_one_folder=True)


def among(ids: list[str], column: str = "id") -> Source:
    return EVERYTHING.through(_one_by_one(column, "{}::text[]", ids))


def in_folders(folder_ids: list[str]) -> Source:
    """Return the documents in these folders, which may be many even if the folders are few."""
    lookup = among(folder_ids, "folder_id").lookup
    return Source(hide_from_planner("folder_id = ANY({})"), [folder_ids], lookup=lookup)


def _one_by_one(column: str, array: str, *arguments: Any) -> Lookup:
    return Lookup(f"workspace_id = $2 AND {column} = wanted", arguments, each_of=array)


def children(table: AnyTable, parent_id: str, inside: Access) -> list[Source]:
    """Return the sources for a folder's children, given the caller's rights `inside` it."""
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
        return [_narrowed(here, hide_from_planner("NOT restricted"))]
    on_it = grants.held_by("{1}", "{2}", "{3}", "{4}", "share.item_id = folders.id", most=1)
    is_open = hide_from_planner(f"NOT restricted OR (SELECT true FROM ({on_it}) mine)")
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
    """Return the ids of up to `most` of these folders and their descendants.

    The walk does not enter restricted folders below them.
    """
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
    """Return the next `count` rows after the position `after`, merged from all the sources."""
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
    """Yield all candidates in batches, by name, with the columns of `row_type` and of `Item`."""
    names = dict.fromkeys((*column_names(row_type), "name", *table.access_columns))
    wanted, count = ", ".join(names), _VALUES_IN_A_BATCH // len(names)
    where = Conditions(SLICE, workspace_id)
    # Most lists fit in this first batch, and so need no database cursor.
    first = _select(table, wanted, sources, narrow, None, BY_NAME, where)
    yield (rows := await db.rows(Item, first, *where.arguments))
    if len(rows) < SLICE:
        return
    where = Conditions(MAX_ID, workspace_id)
    rest = _select(table, wanted, sources, narrow, BY_NAME.position(rows[-1]), BY_NAME, where)
    # The name is unique because the driver caches a FETCH's columns by the statement's text.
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
    """Build the query for candidates. In `where`, `$1` is the row limit and `$2` the workspace."""
    columns = served_columns(table.name)
    narrow(where)
    narrowed = str(where) or "true"
    ordering, comparison = f"{order.column}, id", ">"
    if order.descending:
        ordering, comparison = f"{order.column} DESC, id DESC", "<"
    beyond = "true"
    if after:
        beyond = f"({order.column}, id) {comparison} ({', '.join(map(where.placeholder, after))})"

    def select(source: Source) -> str:
        clause = source.clause.format(*map(where.placeholder, source.arguments))
        clause += f" AND trashed_with IS NULL AND {beyond}"
        if source.lookup and source.is_few:
            found = source.lookup.select(table, columns, where)
            rows = f"SELECT * FROM ({found} OFFSET 0) {table.name} WHERE {clause}"
        else:
            predicate = (WITHIN_FOLDER if source.is_one_folder else ACROSS_WORKSPACE)[order.column]
            rows = f"SELECT {columns} FROM {table.name} WHERE workspace_id = $2 AND {predicate}"
            rows += f" AND {clause}"
        if source.scan_limit:
            rows += f" ORDER BY {ordering} LIMIT {where.placeholder(source.scan_limit)}"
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
