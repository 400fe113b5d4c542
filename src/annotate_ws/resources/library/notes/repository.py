from datetime import datetime
from typing import Any

from annotate_ws.resources.library.content.repository import items
from annotate_ws.resources.library.notes.audience import AudienceRow
from annotate_ws.storage.db.connection import Connection
from annotate_ws.storage.db.rows.content import NoteRow, NoteVisibility
from annotate_ws.storage.db.tables.content import served_columns

# The end of a query of notes in workspace `$1`. It adds the other columns that decide who sees a
# note: its document's owner, and the visibility and author of the note that opened its thread.
_WITH_AUDIENCE = """
    document.owner_id AS document_owner_id,
    opener.visibility AS opener_visibility, opener.author_id AS opener_author_id
    FROM notes note
    JOIN documents document ON document.workspace_id = $1 AND document.id = note.document_id
                           AND document.trashed_with IS NULL
    JOIN notes opener ON opener.workspace_id = $1 AND opener.document_id = note.document_id
                     AND opener.id = coalesce(note.reply_to, note.id)
    WHERE note.workspace_id = $1
"""
_NOTES = f"SELECT {served_columns('notes', 'note')}, {_WITH_AUDIENCE}"
ON_DOCUMENTS = f"{_NOTES} AND note.document_id = ANY($2) ORDER BY note.id"

_MATCHING_WORDS = f"""
    SELECT note.document_id, note.visibility, note.author_id, note.addressee_id,
           ARRAY(SELECT needle FROM unnest($3::text[]) needle WHERE strpos(note.terms, needle) > 0)
           AS needles, {_WITH_AUDIENCE} AND note.document_id = ANY($2)
"""
_TIMES = f"""
    SELECT note.document_id, note.id, note.reply_to, note.created_at, note.visibility,
           note.author_id, note.addressee_id, {_WITH_AUDIENCE} AND note.author_id = ANY($2)
"""


class NoteWithAudience(NoteRow):
    document_owner_id: int
    opener_visibility: NoteVisibility
    opener_author_id: int


class NoteMatch(AudienceRow):
    # The search words that the note contains.
    needles: list[str]


class NoteTime(AudienceRow):
    id: int
    reply_to: int | None
    created_at: datetime


async def find(
    db: Connection, workspace_id: int, document_id: str, note_id: int
) -> NoteWithAudience | None:
    select = f"{_NOTES} AND note.document_id = $2 AND note.id = $3"
    return await db.row(NoteWithAudience, select, workspace_id, document_id, note_id)


async def page(
    db: Connection, workspace_id: int, document_id: str, after: int, limit: int
) -> list[NoteWithAudience]:
    select = f"{_NOTES} AND note.document_id = $2 AND note.id > $3 ORDER BY note.id LIMIT $4"
    return await db.rows(NoteWithAudience, select, workspace_id, document_id, after, limit)


async def on_documents(
    db: Connection, workspace_id: int, document_ids: list[str]
) -> list[NoteWithAudience]:
    return await db.rows(NoteWithAudience, ON_DOCUMENTS, workspace_id, document_ids)


async def matching_words(
    db: Connection, workspace_id: int, document_ids: list[str], needles: list[str]
) -> list[NoteMatch]:
    """Return, for each note on these documents, its audience and which `needles` it contains."""
    return await db.rows(NoteMatch, _MATCHING_WORDS, workspace_id, document_ids, needles)


async def times_by(db: Connection, workspace_id: int, author_ids: list[int]) -> list[NoteTime]:
    """Return, for each note by these authors, its audience and when it was written."""
    return await db.rows(NoteTime, _TIMES, workspace_id, author_ids)


async def replies(db: Connection, note: NoteWithAudience) -> list[NoteWithAudience]:
    select = f"{_NOTES} AND note.document_id = $2 AND note.reply_to = $3 ORDER BY note.id"
    return await db.rows(NoteWithAudience, select, *_key(note).values())


async def insert(db: Connection, workspace_id: int, document_id: str, **values: Any) -> int:
    take_id = """
        UPDATE documents SET last_note_id = last_note_id + 1 WHERE workspace_id = $1 AND id = $2
        RETURNING last_note_id
    """
    note_id = int(await db.value(take_id, workspace_id, document_id))
    await items.insert(
        db, NoteRow, workspace_id=workspace_id, document_id=document_id, id=note_id, **values
    )
    return note_id


async def update(db: Connection, note: NoteWithAudience, changes: dict[str, Any]) -> None:
    await items.update(db, NoteRow, changes, **_key(note))


async def delete(db: Connection, note: NoteWithAudience) -> None:
    await db.delete(NoteRow, **_key(note))


def _key(note: NoteWithAudience) -> dict[str, Any]:
    return {name: note[name] for name in ("workspace_id", "document_id", "id")}
