from collections.abc import Iterator
from datetime import UTC, date, datetime, time
from functools import partial
from typing import Any

from annotate_ws.resources.library.content import repository as content
from annotate_ws.resources.library.content.repository import Filter, Lookup, keyed, unplanned
from annotate_ws.resources.library.documents.schemas import DocumentQuery
from annotate_ws.storage.db.connection import Conditions, Connection, Row
from annotate_ws.storage.db.tables.content import DocumentRow
from annotate_ws.storage.db.tables.orders import (
    ACROSS_WORKSPACE,
    AS_TAG_KEYS,
    HAS_LABELS,
    WORKSPACE_APART,
)

_CREATED = "created_at BETWEEN {} AND {}"
_OWNED = "owner_id BETWEEN {} AND {}"
_LABELLED = f"ARRAY[workspace_id] @> ARRAY[$2::int] AND {HAS_LABELS}"
_NEXT_OWNER = f"""
    SELECT owner_id, owner FROM documents
    WHERE {WORKSPACE_APART} = -$1::int AND trashed_with IS NULL AND {{}} ORDER BY owner_id LIMIT 1
"""
# Deleted accounts may have had the address too, so this reads one document of each owner.
_OWNER_IDS = f"""
    WITH RECURSIVE owners AS (
        ({_NEXT_OWNER.format("true")})
        UNION ALL
        SELECT next.* FROM owners, LATERAL ({_NEXT_OWNER.format("owner_id > owners.owner_id")}) next
    )
    SELECT min(owner_id), max(owner_id) FROM owners WHERE owner = $2
"""


async def find(db: Connection, workspace_id: int, document_id: str) -> Row | None:
    return await db.find(DocumentRow, workspace_id=workspace_id, id=document_id)


def narrow(query: DocumentQuery, where: Conditions) -> None:
    if query.created_from or query.created_to:
        where.add(_CREATED, *_days(query))
    if query.doctype_id is not None:
        where.add("doctype_id = {}", query.doctype_id)
    if query.doctag_id is not None:
        where.add(unplanned("{} = ANY(doctag_ids)"), query.doctag_id)
    if query.tag:
        where.add(unplanned("{} = ANY(tags)"), query.tag)
    if query.owner:
        where.add(unplanned("owner = {}"), query.owner)


async def filtering(
    db: Connection, workspace_id: int, query: DocumentQuery
) -> tuple[Filter, list[Lookup]]:
    """What `narrow` lets through, and a way to the matches of each filter."""
    if not query.owner:
        return partial(narrow, query), [*_lookups(query)]
    [owner_ids] = await db.rows(_OWNER_IDS, workspace_id, query.owner)

    def narrow_by_ids(where: Conditions) -> None:
        narrow(query, where)
        where.add(_OWNED, *owner_ids)

    return narrow_by_ids, [keyed(_OWNED, *owner_ids), *_lookups(query)]


def _lookups(query: DocumentQuery) -> Iterator[Lookup]:
    if query.created_from or query.created_to:
        clause = f"workspace_id = $2 AND {ACROSS_WORKSPACE['created_at']} AND {_CREATED}"
        yield Lookup(clause, _days(query), "created_at")
    if query.doctype_id is not None:
        yield keyed("doctype_id = {}", query.doctype_id)
    if query.doctag_id is not None:
        yield Lookup(f"{_LABELLED} AND doctag_ids @> {{}}", [[query.doctag_id]], gathers_all=True)
    if query.tag:
        clause = f"{_LABELLED} AND tags{AS_TAG_KEYS} @> {{}}::text[]{AS_TAG_KEYS}"
        yield Lookup(clause, [[query.tag]], gathers_all=True)


def _days(query: DocumentQuery) -> tuple[datetime, datetime]:
    """Their first moment and their last."""
    return (
        datetime.combine(query.created_from or date.min, time.min, UTC),
        datetime.combine(query.created_to or date.max, time.max, UTC),
    )


async def insert(db: Connection, **values: Any) -> Row:
    return await content.insert(db, DocumentRow, **values)


async def update(
    db: Connection, workspace_id: int, document_id: str, changes: dict[str, Any]
) -> Row:
    return await content.update(db, DocumentRow, changes, workspace_id=workspace_id, id=document_id)


async def any_of_doctype(
    db: Connection, workspace_id: int, doctype_id: int, filling: list[str] | None = None
) -> bool:
    """Whether a document has this doctype and, if fields are named, a value for one of them."""
    select = """
        SELECT EXISTS (SELECT FROM documents WHERE workspace_id = $1 AND doctype_id = $2
                       AND ($3::text[] IS NULL OR fields ?| $3))
    """
    return bool(await db.value(select, workspace_id, doctype_id, filling))


async def rename_fields(
    db: Connection, workspace_id: int, doctype_id: int, new_names: dict[str, str]
) -> list[Row]:
    """All at once, so that two fields can swap names."""
    update = """
        UPDATE documents SET version = version + 1, fields = (
            SELECT jsonb_object_agg(coalesce($3::jsonb ->> key, key), value) FROM jsonb_each(fields)
        )
        WHERE workspace_id = $1 AND doctype_id = $2 AND fields ?| $4::text[] RETURNING *
    """
    return await db.rows(update, workspace_id, doctype_id, new_names, list(new_names))


async def drop_doctag(db: Connection, workspace_id: int, doctag_id: int) -> list[Row]:
    update = """
        UPDATE documents SET doctag_ids = array_remove(doctag_ids, $2), version = version + 1
        WHERE workspace_id = $1 AND $2 = ANY(doctag_ids) RETURNING *
    """
    return await db.rows(update, workspace_id, doctag_id)
