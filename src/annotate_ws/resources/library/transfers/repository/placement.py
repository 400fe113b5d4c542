"""Copying rows, and moving them to another workspace.

A document arrives with no doctype, fields or doctags. `relabel` sets them afterwards.
"""

from typing import Any

from annotate_ws.resources.library.content.repository.items import AnyTable, SomeContent, Table
from annotate_ws.resources.library.content.repository.subtrees import (
    SUBTREE,
    SUBTREE_DOCUMENTS,
    SUBTREE_FOLDERS,
)
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.declaration import COPY, ROW_TYPES, carried

_ON_SUBTREE_DOCUMENTS = "workspace_id = $1 AND document_id = ANY(ARRAY(SELECT id FROM filed))"

# Moves the subtree to workspace `$3`. It is one statement, because the foreign keys would be
# violated between separate ones.
_RELOCATE = f"""
    {SUBTREE},
    folders_moved AS (
        UPDATE folders SET workspace_id = $3, version = version + 1,
                           parent_id = CASE WHEN id <> $2 THEN parent_id END
        WHERE {SUBTREE_FOLDERS}
    ),
    notes_moved AS (UPDATE notes SET workspace_id = $3 WHERE {_ON_SUBTREE_DOCUMENTS}),
    versions_moved AS (UPDATE file_versions SET workspace_id = $3 WHERE {_ON_SUBTREE_DOCUMENTS})
    UPDATE documents SET workspace_id = $3, version = version + 1,
                         folder_id = CASE WHEN id <> $2 THEN folder_id END,
                         doctype_id = NULL, fields = DEFAULT, doctag_ids = DEFAULT
    WHERE {SUBTREE_DOCUMENTS}
"""

_RELABEL = """
    UPDATE documents
    SET (doctype_id, fields, doctag_ids) = (
        SELECT * FROM jsonb_to_record($3::jsonb -> id)
        AS labels (doctype_id int, fields jsonb, doctag_ids int[]))
    WHERE workspace_id = $1 AND id = ANY($2)
"""


async def duplicate(
    db: Connection,
    table: AnyTable,
    source_id: int,
    copies: list[tuple[str, str, str | None]],
    *,
    workspace_id: int,
    owner_id: int,
    owner: str,
) -> None:
    """Insert copies of rows, each given as (original's id, copy's id, id of the copy's parent)."""
    if not copies:
        return
    values = {name: f"original.{name}" for name in carried(ROW_TYPES[table.name], COPY)}
    values |= {"workspace_id": "$2", "owner_id": "$3::int", "owner": "$4", "id": "new_id"}
    values |= {table.parent: "new_parent_id", "parent_owner_id": "$3::int"}
    insert = f"""
        INSERT INTO {table.name} ({", ".join(values)}) SELECT {", ".join(values.values())}
        FROM unnest($5::text[], $6::text[], $7::text[]) copies (old_id, new_id, new_parent_id),
        LATERAL (
            SELECT * FROM {table.name} WHERE workspace_id = $1 AND id = old_id OFFSET 0
        ) original
    """
    await db.run(insert, source_id, workspace_id, owner_id, owner, *zip(*copies, strict=True))


async def relocate(db: Connection, source_id: int, item_id: str, workspace_id: int) -> None:
    """Move an item and its subtree to the top level of another workspace."""
    await db.run(_RELOCATE, source_id, item_id, workspace_id)


async def amend(
    db: Connection, table: AnyTable, workspace_id: int, item_id: str, values: dict[str, Any]
) -> None:
    """Set columns of an item that was just copied or moved, without raising its version."""
    changes = ", ".join(f"{column} = ${slot}" for slot, column in enumerate(values, 3))
    update = f"UPDATE {table.name} SET {changes} WHERE workspace_id = $1 AND id = $2"
    await db.run(update, workspace_id, item_id, *values.values())


async def relabel(db: Connection, workspace_id: int, labels: dict[str, dict[str, Any]]) -> None:
    if labels:
        await db.run(_RELABEL, workspace_id, list(labels), labels)


async def find_many(
    db: Connection, table: Table[SomeContent], workspace_id: int, ids: list[str]
) -> list[SomeContent]:
    select = f"""
        SELECT * FROM {table.name} WHERE workspace_id = $1 AND id = ANY($2) AND trashed_with IS NULL
    """
    return await db.rows(table.row_type, select, workspace_id, ids) if ids else []


async def count_file_versions(db: Connection, workspace_id: int, document_ids: list[str]) -> int:
    select = "SELECT count(*) FROM file_versions WHERE workspace_id = $1 AND document_id = ANY($2)"
    return int(await db.value(select, workspace_id, document_ids))


async def common_members(db: Connection, source_id: int, workspace_id: int) -> dict[int, int]:
    """Map member ids at the source to those at the target, for accounts that are in both."""
    select = """
        SELECT here.id, there.id FROM members here, LATERAL (
            SELECT id FROM members WHERE account_id = here.account_id AND workspace_id = $2 OFFSET 0
        ) there WHERE here.workspace_id = $1
    """
    return {row[0]: row[1] for row in await db.tuples(select, source_id, workspace_id)}
