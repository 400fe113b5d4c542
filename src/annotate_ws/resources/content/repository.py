"""Fetching candidates for a list. These queries only narrow the search: the view decides."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from annotate_ws.core.access import holdings
from annotate_ws.core.access.flags import Sight
from annotate_ws.core.access.permissions import Access
from annotate_ws.kit.terms import SEARCHED, terms_of
from annotate_ws.resources.content.order import BY_NAME, Order
from annotate_ws.storage.db.connection import Conditions, Connection, Row
from annotate_ws.storage.db.statements import Model
from annotate_ws.storage.db.tables.content import served_columns
from annotate_ws.storage.db.tables.orders import ACROSS_WORKSPACE, WITHIN_FOLDER, folder_or_top


class Table(NamedTuple):
    name: str
    parent: str


FOLDERS = Table("folders", "parent_id")
DOCUMENTS = Table("documents", "folder_id")


class Source(NamedTuple):
    """The rows that meet a clause, which has `{}` for each argument."""

    clause: str
    arguments: Sequence[Any] = ()
    # Few enough to fetch all and sort, where reading in order might pass very many.
    is_few: bool = False
    is_one_folder: bool = False


Filter = Callable[[Conditions], None]

EVERYTHING = Source("true")

_REACH = """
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


def owned(access: Access) -> Source:
    return Source("owner_id = {}", [access.caller.actor.id])


def owned_roots(access: Access) -> Source:
    """The caller's things that are not in a folder of theirs."""
    clause = "owner_id = {} AND parent_owner_id IS DISTINCT FROM owner_id"
    return Source(clause, [access.caller.actor.id])


def at_top(table: Table) -> Source:
    return Source(f"{folder_or_top(table.parent)} = ''", is_one_folder=True)


def among(ids: list[str], column: str = "id") -> Source:
    return Source(f"{column} = ANY({{}})", [ids], is_few=True)


def children(table: Table, parent_id: str, inside: Access) -> Source:
    clause, arguments = "true", list[Any]()
    if inside.sight is not Sight.ALL_CONTENT:
        clause, arguments = "owner_id = {1}", [inside.caller.actor.id]
    if table is FOLDERS and inside.standing.is_divided and not inside.passes_walls:
        clause += " AND NOT restricted"
    if inside.standing.holds_shares and clause != "true":
        workspace, account, member, lapsed_at = (f"{{{len(arguments) + n}}}" for n in (1, 2, 3, 4))
        on_it = f"share.item_id = {table.name}.id"
        mine = holdings.held(workspace, account, member, lapsed_at, on_it, most=1)
        clause = f"({clause} OR (SELECT true FROM ({mine}) mine))"
        arguments += holdings.key(inside.standing, inside.caller.actor.id)
    clause = f"{folder_or_top(table.parent)} = {{0}} AND {clause}"
    return Source(clause, [parent_id, *arguments], is_one_folder=True)


async def reach(db: Connection, workspace_id: int, folder_ids: list[str], most: int) -> list[str]:
    """These folders and those below them, short of restricted ones. It stops at `most`."""
    return [row[0] for row in await db.rows(_REACH, workspace_id, folder_ids, most)]


async def candidates(
    db: Connection,
    table: Table,
    workspace_id: int,
    sources: list[Source],
    narrow: Filter,
    after: Sequence[Any] | None,
    count: int,
    order: Order = BY_NAME,
) -> list[Row]:
    """The next rows from any of the sources."""
    where, columns = Conditions(count, workspace_id), served_columns(table.name)
    where.add("trashed_with IS NULL")
    narrow(where)
    if after:
        where.add(order.beyond, *after)

    def select(source: Source) -> str:
        clause = source.clause.format(*map(where.slot, source.arguments))
        if not source.is_few:
            admitted = WITHIN_FOLDER if source.is_one_folder else ACROSS_WORKSPACE
            clause += f" AND {admitted[order.column]}"
        rows = f"SELECT {columns} FROM {table.name} WHERE workspace_id = $2 AND {clause}"
        return f"""
            SELECT * FROM ({rows} {"OFFSET 0" if source.is_few else ""}) source
            WHERE {where} ORDER BY {order.terms} LIMIT $1
        """

    query = select(sources[0])
    if sources[1:]:
        parts = " UNION ALL ".join(f"({each})" for each in (query, *map(select, sources[1:])))
        query = f"""
            SELECT DISTINCT ON ({order.column}, id) * FROM ({parts}) parts
            ORDER BY {order.terms} LIMIT $1
        """
    return await db.rows(query, *where.arguments)


async def insert(db: Connection, model: Model, **values: Any) -> Row:
    """Folders, documents and notes are written through here and `update`, for their `terms`."""
    return await db.insert(model, **values | {"terms": terms_of(values)})


async def update(db: Connection, model: Model, changes: dict[str, Any], **key: Any) -> Row:
    if not SEARCHED.isdisjoint(changes) and (before := await db.find(model, **key)):
        changes = changes | {"terms": terms_of(dict(before.items()) | changes)}
    return await db.update(model, changes, **key)
