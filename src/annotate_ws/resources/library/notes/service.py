from collections import defaultdict
from typing import Any, TypeVar

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import ENTER, Read, Write, optimistic, reading, writing
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import NotFound
from annotate_ws.kit.paging import PageQuery, fill_page
from annotate_ws.kit.schemas import differences, invalid_field
from annotate_ws.resources.identity.accounts.schemas import default_sig
from annotate_ws.resources.identity.contacts import repository as contacts
from annotate_ws.resources.library.content import service as content
from annotate_ws.resources.library.content.note_controls import (
    NoteControls,
    check_tags,
    check_visibility,
)
from annotate_ws.resources.library.doctypes import service as doctypes
from annotate_ws.resources.library.notes import repository
from annotate_ws.resources.library.notes.announcing import announce_note
from annotate_ws.resources.library.notes.audience import (
    AudienceRow,
    addressee_id,
    inherited,
    is_wider,
    reaches_further,
    readers,
    sees,
)
from annotate_ws.resources.library.notes.repository import NoteWithAudience
from annotate_ws.resources.library.notes.schemas import Note, NoteCreate, NotePage, NoteUpdate
from annotate_ws.resources.spaces.members import repository as members
from annotate_ws.storage.db.connection import parse, parse_many
from annotate_ws.storage.db.rows.content import DocumentRow

SomeNote = TypeVar("SomeNote", bound=AudienceRow)


@optimistic
async def page(ctx: Context, workspace_id: int, document_id: str, query: PageQuery) -> NotePage:
    async def fetch(last: NoteWithAudience | None, count: int) -> list[NoteWithAudience]:
        after = last["id"] if last else query.after_id()
        return await repository.page(read.db, read.access.content_id, document_id, after, count)

    async def keep(rows: list[NoteWithAudience]) -> list[NoteWithAudience]:
        return [row for row in rows if sees(read.access, row)]

    async with reading(ctx, workspace_id, ENTER) as read:
        await content.find_document(read, document_id)
        seen = await fill_page(query.rows, fetch, keep)
    return NotePage.of(await parse_many(Note, seen[: query.rows]), query)


async def on_documents(
    ctx: Context, workspace_id: int, document_ids: list[str]
) -> dict[str, list[Note]]:
    """Return the notes that the caller sees on each of these documents, using one query."""
    async with reading(ctx, workspace_id, ENTER) as read:
        rows = await repository.on_documents(read.db, read.access.content_id, document_ids)
        rows = await seen_among(read, rows)
    notes = defaultdict(list)
    for row in rows:
        notes[row["document_id"]].append(parse(Note, row))
    return {document_id: notes[document_id] for document_id in document_ids}


async def seen_among(read: Read, notes: list[SomeNote]) -> list[SomeNote]:
    if not read.view.sees_all:
        documents = await read.view.look_up(note["document_id"] for note in notes)
        notes = [note for note in notes if read.view.sees(documents[note["document_id"]])]
    return [note for note in notes if sees(read.access, note)]


@optimistic
async def get(ctx: Context, workspace_id: int, document_id: str, note_id: int) -> Note:
    async with reading(ctx, workspace_id, ENTER) as read:
        await content.find_document(read, document_id)
        return parse(Note, await _find(read, document_id, note_id))


async def create(ctx: Context, workspace_id: int, document_id: str, new: NoteCreate) -> Note:
    author = ctx.caller.actor
    async with writing(ctx, workspace_id, ENTER) as write:
        document = await content.find_document(write, document_id)
        controls = parse(NoteControls, document)
        doctype = await doctypes.of_document(write, document)
        write.view.rights(document).require(Action.ADD_NOTE, doctype=doctype, controls=controls)
        answered = None if new.reply_to is None else await _find(write, document_id, new.reply_to)
        usual = inherited(answered) if answered else controls.default_note_visibility
        visibility = new.visibility or usual
        values = new.model_dump(exclude_none=True) | {
            "visibility": visibility,
            "signed": new.signed or await _sig(write, author.id, author.email),
        }
        check_visibility(controls, visibility, usual)
        check_tags(controls, new.tags, document["note_tags"])
        if answered:
            values["reply_to"] = answered["reply_to"] or answered["id"]
            values["addressee_id"] = addressee_id(answered)
        note_id = await repository.insert(
            write.db, workspace_id, document_id, author_id=author.id, author=author.email, **values
        )
        row = await _find(write, document_id, note_id)
        # Threads are flat: only the opener limits who sees a reply. So an answer to another reply
        # could reach people who cannot see that reply.
        if answered and reaches_further(row, answered):
            cause = "would show this to people who cannot see the reply that it answers"
            raise invalid_field("visibility", cause)
        if controls.add_to_contacts:
            await _add_author_to_contacts(write, row)
        announce_note(write, document, "note.created", row)
    return parse(Note, row)


async def update(
    ctx: Context, workspace_id: int, document_id: str, note_id: int, wanted: NoteUpdate
) -> Note:
    actor = ctx.caller.actor
    async with writing(ctx, workspace_id, ENTER) as write:
        document = await content.find_document(write, document_id)
        before = await _find_to_change(ctx, write, document, note_id)
        if not (changes := await _changes(write, before, wanted)):
            return parse(Note, before)
        _check_edit(write, document, before, changes)
        if actor.id != before["author_id"]:
            changes["edited_by"] = actor.email
        replies = await repository.replies(write.db, before) if "visibility" in changes else []
        await repository.update(write.db, before, changes)
        # Not `_find`: a moderator may just have hidden it from themselves.
        after = await repository.find(write.db, workspace_id, document_id, note_id) or before
        announce_note(write, document, "note.updated", before, after)
        if replies:
            for was, now in zip(replies, await repository.replies(write.db, after), strict=True):
                if readers(was) != readers(now):
                    announce_note(write, document, "note.updated", was, now)
    return parse(Note, after)


async def delete(ctx: Context, workspace_id: int, document_id: str, note_id: int) -> None:
    async with writing(ctx, workspace_id, ENTER) as write:
        document = await content.find_document(write, document_id)
        row = await _find_to_change(ctx, write, document, note_id)
        for each in (row, *await repository.replies(write.db, row)):
            announce_note(write, document, "note.deleted", each)
        await repository.delete(write.db, row)


async def _changes(write: Write, note: NoteWithAudience, wanted: NoteUpdate) -> dict[str, Any]:
    current = parse(Note, note)
    changes = differences(current, wanted.given())
    # Fill in a blank signature only if something changes, so that sending back an unsigned note
    # unchanged is not an edit.
    if changes and wanted.signed == "":
        signed = await _sig(write, note["author_id"], note["author"])
        return differences(current, changes | {"signed": signed})
    return changes


def _check_edit(
    write: Write, document: DocumentRow, note: NoteWithAudience, changes: dict[str, Any]
) -> None:
    controls = parse(NoteControls, document)
    visibility = changes.get("visibility", note["visibility"])
    widens = is_wider(visibility, note["visibility"])
    if widens:
        write.access.require_to_widen_note(note["author_id"])
    # Narrowing a note's visibility, like deleting it, is allowed whatever the document's controls
    # say about who may annotate.
    if widens or changes.keys() != {"visibility"}:
        write.view.rights(document).require(
            Action.CHANGE_NOTE, note["author_id"], controls=controls
        )
    check_visibility(controls, visibility, note["visibility"])
    check_tags(controls, changes.get("tags", []), [*document["note_tags"], *note["tags"]])


async def _sig(write: Write, account_id: int, email: str) -> str:
    member = await members.find_by_account(write.db, write.workspace_id, account_id)
    return member.sig if member else default_sig(email)


async def _add_author_to_contacts(write: Write, note: NoteWithAudience) -> None:
    """Add the note's author to the contacts of the document's owner, if the owner sees the note.

    Otherwise the contact would reveal who wrote a hidden note.
    """
    owner_id, reader_ids = note["document_owner_id"], readers(note)
    if note["author_id"] != owner_id and (reader_ids is None or owner_id in reader_ids):
        await contacts.add(write.db, owner_id, [note["author"]])


async def _find(read: Read, document_id: str, note_id: int) -> NoteWithAudience:
    row = await repository.find(read.db, read.access.content_id, document_id, note_id)
    if row is None or not sees(read.access, row):
        raise NotFound("note")
    return row


async def _find_to_change(
    ctx: Context, write: Write, document: DocumentRow, note_id: int
) -> NoteWithAudience:
    row = await _find(write, document["id"], note_id)
    write.view.rights(document).require(Action.CHANGE_NOTE, row["author_id"])
    ctx.check_version(row["version"])
    return row
