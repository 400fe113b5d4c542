"""The queries that find and replace the copies of an address, built from `storage/db/rows/`.

They read whole tables: an index for so rare a call would slow every write.
"""

from typing import Any

import orjson

from annotate_ws.resources.lifecycle.addresses.replies import patterns
from annotate_ws.resources.lifecycle.addresses.schemas import Rewrite
from annotate_ws.storage.db.connection import Connection, Row
from annotate_ws.storage.db.rows.declaration import (
    ROW_TYPES,
    Address,
    Column,
    NameBeside,
    RowType,
    column_names,
    columns,
    table_name,
)
from annotate_ws.storage.db.rows.records import EventRow, MailRow
from annotate_ws.storage.db.rows.workspaces import WorkspaceRow

# Exposes the parameters that `arguments` returns as a one-row table. $1: the old address. $2: the
# new one. $3: the account's id. $4: when it was created. $5: the JSON patterns for the old address.
# $3 and $4 are NULL for an erasure. In the queries, `t` is the row being searched or rewritten.
WHO = """(
    SELECT $1::text AS was, $2::text AS becomes, $3::int AS id, $4::timestamptz AS since,
           ARRAY(SELECT jsonb_array_elements($5)) AS patterns
) who"""
# When the old address last edited the note `t`. Only the feed records that. With no such event, the
# edit counts as the present account's.
_LAST_EDIT = """coalesce((
    SELECT max(occurred_at) FROM events e
    WHERE e.workspace_id = t.workspace_id AND e.type = 'note.updated' AND e.actor = who.was
      AND e.resource_id = t.document_id || '/' || t.id), 'infinity')"""
_RESOURCE_MATCHES = "((t.occurred_at < who.since) IS NOT TRUE AND t.resource @> ANY(who.patterns))"


def arguments(rewrite: Rewrite) -> tuple[Any, ...]:
    return *rewrite, patterns(rewrite.old)


def _addresses_in(row_type: RowType) -> list[Column]:
    return [column for column in columns(row_type) if isinstance(column.holds, Address)]


# The tables that hold addresses inside a workspace, apart from its events.
WORKSPACE_TABLES = [
    row_type
    for row_type in ROW_TYPES.values()
    if _addresses_in(row_type)
    and row_type is not EventRow
    and (row_type is WorkspaceRow or "workspace_id" in column_names(row_type))
]


def workspaces_holding(rewrite: Rewrite) -> str:
    """A query for the `id` of each workspace with the address in a row that is not an event."""
    return " UNION ".join(
        f"SELECT {_workspace_of(row_type)} AS id FROM {table_name(row_type)} t, {WHO} "
        f"WHERE {_any_column_matches(row_type, rewrite)}"
        for row_type in WORKSPACE_TABLES
    )


def event_matches(rewrite: Rewrite) -> str:
    """The condition that an event `t` has the address, in a column or in its resource."""
    return f"({_any_column_matches(EventRow, rewrite)} OR {_RESOURCE_MATCHES})"


async def replace(
    db: Connection, row_type: type[Row], rewrite: Rewrite, workspace_id: int
) -> list[Row]:
    """Replace the address in one table of a workspace, and return the rows that changed.

    Rows that have a version get a new one.
    """
    update = f"{_update(row_type, rewrite)} AND {_workspace_of(row_type)} = $6 RETURNING t.*"
    return await db.rows(row_type, update, *arguments(rewrite), workspace_id)


async def replace_in_event_columns(db: Connection, rewrite: Rewrite, workspace_id: int) -> None:
    update = f"{_update(EventRow, rewrite)} AND t.workspace_id = $6"
    await db.run(update, *arguments(rewrite), workspace_id)


async def replace_in_mail(db: Connection, rewrite: Rewrite) -> None:
    await db.run(_update(MailRow, rewrite), *arguments(rewrite))


async def raise_item_versions(db: Connection, workspace_id: int, item_ids: list[str]) -> None:
    for table in ("folders", "documents"):
        update = f"""
            UPDATE {table} SET version = version + 1 WHERE workspace_id = $1 AND id = ANY($2)
        """
        await db.run(update, workspace_id, item_ids)


async def event_resources(
    db: Connection, rewrite: Rewrite, workspace_id: int, after: int, limit: int
) -> dict[int, dict[str, Any]]:
    """Returns the next event resources that contain the address, by their events' revisions."""
    select = f"""
        SELECT revision, resource FROM events t, {WHO}
        WHERE workspace_id = $6 AND revision > $7 AND {_RESOURCE_MATCHES}
        ORDER BY revision LIMIT $8
    """
    rows = await db.tuples(select, *arguments(rewrite), workspace_id, after, limit)
    return {row[0]: row[1] for row in rows}


async def set_event_resources(
    db: Connection, workspace_id: int, resources: dict[int, dict[str, Any]]
) -> None:
    update = """
        UPDATE events SET resource = new.resource
        FROM jsonb_to_recordset($2) AS new (revision bigint, resource jsonb)
        WHERE workspace_id = $1 AND events.revision = new.revision
    """
    changes = [{"revision": at, "resource": resource} for at, resource in resources.items()]
    await db.run(update, workspace_id, changes)


async def lock_stored_replies(
    db: Connection, rewrite: Rewrite, retention_seconds: int
) -> dict[bytes, bytes]:
    """Lock the stored replies that may contain the address. Returns their bodies by key hash.

    For a change of address, replies that were stored before the account existed are left out.
    """
    select = """
        SELECT key_hash, body FROM answers
        WHERE position($1::bytea IN body) > 0
          AND (expires_at < $2::timestamptz + $3 * interval '1 second') IS NOT TRUE
        ORDER BY key_hash FOR UPDATE
    """
    rows = await db.tuples(select, orjson.dumps(rewrite.old), rewrite.since, retention_seconds)
    return {row[0]: row[1] for row in rows}


async def set_stored_reply(db: Connection, key_hash: bytes, body: bytes) -> None:
    await db.run("UPDATE answers SET body = $2 WHERE key_hash = $1", key_hash, body)


async def delete_stored_reply(db: Connection, key_hash: bytes) -> None:
    await db.run("DELETE FROM answers WHERE key_hash = $1", key_hash)


def _workspace_of(row_type: RowType) -> str:
    return "t.id" if row_type is WorkspaceRow else "t.workspace_id"


def _matches(column: Column, rewrite: Rewrite) -> str:
    """The condition that this column of a row `t` is to be rewritten."""
    address = column.holds
    assert isinstance(address, Address)
    if column.is_list:
        return f"who.was = ANY(t.{column.name})"
    same_text = f"t.{column.name} = who.was"
    if rewrite.is_erasure:
        return same_text
    if address.account:
        return f"t.{address.account} = who.id"
    if address.written_at:
        return f"({same_text} AND t.{address.written_at} >= who.since)"
    if column.name == "edited_by":  # A note has no column for the time of its last edit.
        return f"({same_text} AND {_LAST_EDIT} >= who.since)"
    return same_text


def _any_column_matches(row_type: RowType, rewrite: Rewrite) -> str:
    return f"({' OR '.join(_matches(column, rewrite) for column in _addresses_in(row_type))})"


def _update(row_type: RowType, rewrite: Rewrite) -> str:
    """Returns an UPDATE that ends in its WHERE clause, so that conditions can be appended."""
    changes = [
        f"{column.name} = CASE WHEN {change[0]} THEN {change[1]} ELSE t.{column.name} END"
        for column in columns(row_type)
        if (change := _change(column, rewrite))
    ]
    if "version" in column_names(row_type):
        changes.append("version = t.version + 1")
    return f"""
        UPDATE {table_name(row_type)} t SET {", ".join(changes)} FROM {WHO}
        WHERE {_any_column_matches(row_type, rewrite)}
    """


def _change(column: Column, rewrite: Rewrite) -> tuple[str, str] | None:
    """Returns the SQL for (when the column changes, its new value), or None if it never does."""
    if isinstance(column.holds, NameBeside) and rewrite.is_erasure:
        return f"t.{column.holds.address_column} = who.was", "''"
    if not isinstance(column.holds, Address):
        return None
    # Even an erasure replaces a list's entry and does not remove it, because an empty list of
    # allowed annotators allows everyone.
    in_list = f"array_replace(array_remove(t.{column.name}, who.becomes), who.was, who.becomes)"
    return _matches(column, rewrite), in_list if column.is_list else "who.becomes"
