from typing import NamedTuple

from annotate_ws.core.access.repository.snapshots import ContentKind
from annotate_ws.resources.library.content.repository.items import (
    DOCUMENTS,
    FOLDERS,
    AnyTable,
    ContentRow,
)
from annotate_ws.storage.db.connection import Connection

_TABLES: dict[ContentKind, AnyTable] = {"folder": FOLDERS, "document": DOCUMENTS}


class NewOwner(NamedTuple):
    account_id: int
    email: str


async def find_new_owner(db: Connection, workspace_id: int, email: str) -> NewOwner | None:
    select = """
        SELECT account_id, email FROM members
        WHERE workspace_id = $1 AND account_id = (SELECT id FROM accounts WHERE email = $2)
    """
    row = await db.first(select, workspace_id, email)
    return NewOwner(*row) if row else None


async def owned_by(
    db: Connection, kind: ContentKind, workspace_id: int, email: str, new_owner: NewOwner
) -> dict[str, int]:
    """Map item id to owner id for the items that this address owns and `new_owner` does not.

    The owner ids can differ, because deleted accounts may have had the same address.
    """
    select = f"""
        SELECT id, owner_id FROM {kind}s WHERE workspace_id = $1 AND owner = $2 AND owner_id <> $3
    """
    rows = await db.tuples(select, workspace_id, email, new_owner.account_id)
    return {row[0]: row[1] for row in rows}


async def hand_over(
    db: Connection,
    kind: ContentKind,
    workspace_id: int,
    ids: list[str],
    folder_ids: list[str],
    new_owner: NewOwner,
) -> list[ContentRow]:
    """Set the owner of the items in `ids`, and `parent_owner_id` of children of `folder_ids`.

    Returns all the changed rows.
    """
    table = _TABLES[kind]
    update = f"""
        UPDATE {kind}s SET
            owner_id = CASE WHEN is_given THEN $4 ELSE owner_id END,
            owner = CASE WHEN is_given THEN $5 ELSE owner END,
            owner_deleted = owner_deleted AND NOT is_given,
            parent_owner_id = CASE WHEN is_child THEN $4 ELSE parent_owner_id END,
            version = version + 1
        FROM (
            SELECT id AS touched_id, bool_or(given) AS is_given, bool_or(NOT given) AS is_child
            FROM (SELECT unnest($2::text[]) AS id, true AS given UNION ALL
                  SELECT id, false FROM {kind}s
                  WHERE workspace_id = $1 AND {table.parent} = ANY($3)) found
            GROUP BY id) touched
        WHERE workspace_id = $1 AND id = touched_id RETURNING {kind}s.*
    """
    return await db.rows(table.row_type, update, workspace_id, ids, folder_ids, *new_owner)


async def pin_feedback(
    db: Connection, workspace_id: int, document_ids: list[str], new_owner: NewOwner
) -> None:
    """Fill in `addressee_id` on feedback replies, before their documents change owner.

    With no addressee, a reply's audience depends on whether its author owns the document. So a
    reply by the old or the new owner would otherwise reach different people afterwards.
    """
    update = """
        UPDATE notes note SET addressee_id = CASE WHEN note.author_id = $3 THEN $3 ELSE (
            SELECT author_id FROM notes WHERE workspace_id = $1
            AND document_id = note.document_id AND id = note.reply_to) END
        FROM documents document
        WHERE note.workspace_id = $1 AND note.document_id = ANY($2)
          AND document.workspace_id = $1 AND document.id = note.document_id
          AND note.visibility = 'feedback' AND note.reply_to IS NOT NULL
          AND note.addressee_id IS NULL AND note.author_id IN (document.owner_id, $3)
    """
    await db.run(update, workspace_id, document_ids, new_owner.account_id)
