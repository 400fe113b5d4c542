from collections.abc import Iterator
from datetime import UTC, date, datetime, time
from functools import partial
from typing import Any

from annotate_ws.resources.library.content.repository import items
from annotate_ws.resources.library.content.repository.lists import (
    Filter,
    Lookup,
    by_filter_index,
    hide_from_planner,
)
from annotate_ws.resources.library.documents.schemas import DocumentQuery
from annotate_ws.storage.db.connection import Conditions, Connection, pick
from annotate_ws.storage.db.rows.content import DocumentRow, FileVersionRow
from annotate_ws.storage.db.tables.orders import (
    ACROSS_WORKSPACE,
    AS_TAG_KEYS,
    HAS_LABELS,
    NEGATED_WORKSPACE_ID,
)

# The columns that describe a file, in both `documents` and `file_versions`.
FILE_COLUMNS = ("name", "file_key", "content_type", "size", "sha256")

_CREATED = "created_at BETWEEN {} AND {}"
_OWNED = "owner_id BETWEEN {} AND {}"
_LABELLED = f"ARRAY[workspace_id] @> ARRAY[$2::int] AND {HAS_LABELS}"
_NEXT_OWNER = f"""
    SELECT owner_id, owner FROM documents
    WHERE {NEGATED_WORKSPACE_ID} = -$1::int AND trashed_with IS NULL AND {{}}
    ORDER BY owner_id LIMIT 1
"""
# The lowest and highest id of the document owners with address `$2`. Deleted accounts may have had
# that address too, so this skips through the owner index and reads one document of each owner.
_OWNER_IDS = f"""
    WITH RECURSIVE owners AS (
        ({_NEXT_OWNER.format("true")})
        UNION ALL
        SELECT next.* FROM owners, LATERAL ({_NEXT_OWNER.format("owner_id > owners.owner_id")}) next
    )
    SELECT min(owner_id), max(owner_id) FROM owners WHERE owner = $2
"""


def narrow(query: DocumentQuery, where: Conditions) -> None:
    if query.created_from or query.created_to:
        where.add(_CREATED, *_days(query))
    if query.doctype_id is not None:
        where.add("doctype_id = {}", query.doctype_id)
    if query.doctag_id is not None:
        where.add(hide_from_planner("{} = ANY(doctag_ids)"), query.doctag_id)
    if query.tag:
        where.add(hide_from_planner("{} = ANY(tags)"), query.tag)
    if query.owner:
        where.add(hide_from_planner("owner = {}"), query.owner)


async def filter_and_lookups(
    db: Connection, workspace_id: int, query: DocumentQuery
) -> tuple[Filter, list[Lookup]]:
    """Return the query's filter, and an index lookup for each of its conditions that has one."""
    if not query.owner:
        return partial(narrow, query), [*_lookups(query)]
    [owner_ids] = await db.tuples(_OWNER_IDS, workspace_id, query.owner)

    def narrow_by_ids(where: Conditions) -> None:
        narrow(query, where)
        where.add(_OWNED, *owner_ids)

    return narrow_by_ids, [by_filter_index(_OWNED, *owner_ids), *_lookups(query)]


def _lookups(query: DocumentQuery) -> Iterator[Lookup]:
    if query.created_from or query.created_to:
        clause = f"workspace_id = $2 AND {ACROSS_WORKSPACE['created_at']} AND {_CREATED}"
        yield Lookup(clause, _days(query), "created_at")
    if query.doctype_id is not None:
        yield by_filter_index("doctype_id = {}", query.doctype_id)
    if query.doctag_id is not None:
        yield Lookup(
            f"{_LABELLED} AND doctag_ids @> {{}}", [[query.doctag_id]], collects_all_first=True
        )
    if query.tag:
        clause = f"{_LABELLED} AND tags{AS_TAG_KEYS} @> {{}}::text[]{AS_TAG_KEYS}"
        yield Lookup(clause, [[query.tag]], collects_all_first=True)


def _days(query: DocumentQuery) -> tuple[datetime, datetime]:
    """Return the first and last instant of the query's range of days, in UTC."""
    return (
        datetime.combine(query.created_from or date.min, time.min, UTC),
        datetime.combine(query.created_to or date.max, time.max, UTC),
    )


async def insert(db: Connection, **values: Any) -> DocumentRow:
    return await items.insert(db, DocumentRow, **values)


async def update(
    db: Connection, workspace_id: int, document_id: str, changes: dict[str, Any]
) -> DocumentRow:
    return await items.update(db, DocumentRow, changes, workspace_id=workspace_id, id=document_id)


async def insert_file_version(db: Connection, document: DocumentRow, replaced_by: str) -> None:
    """Insert the file that this document row describes as the document's newest file version."""
    key = {"workspace_id": document["workspace_id"], "document_id": document["id"]}
    take_id = """
        UPDATE documents SET last_file_version_id = last_file_version_id + 1
        WHERE workspace_id = $1 AND id = $2 RETURNING last_file_version_id
    """
    version_id = await db.value(take_id, *key.values())
    file = pick(document, FILE_COLUMNS)
    await db.insert(FileVersionRow, **key, id=version_id, replaced_by=replaced_by, **file)


async def prune_file_versions(db: Connection, document: DocumentRow, kept: int) -> list[str]:
    """Delete all but the latest `kept`, and return the keys of their files."""
    delete = """
        DELETE FROM file_versions WHERE workspace_id = $1 AND document_id = $2 AND id <= (
            SELECT id FROM file_versions WHERE workspace_id = $1 AND document_id = $2
            ORDER BY id DESC OFFSET $3 LIMIT 1)
        RETURNING file_key
    """
    return await db.column(delete, document["workspace_id"], document["id"], kept)
