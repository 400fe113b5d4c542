"""Updating and announcing folders, documents and notes when their owner's account changes."""

from annotate_ws.core.access.scope import Write
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.content.service import announce_all
from annotate_ws.resources.library.notes import repository as notes
from annotate_ws.resources.library.notes.announcing import announce_note
from annotate_ws.resources.lifecycle.account_flows import repository
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow, NoteRow


async def mark_orphaned(write: Write, account_id: int) -> None:
    """Mark a deleted account's content, which is kept, as having a deleted owner or author."""
    key = write.workspace_id, account_id
    await announce_content(
        write,
        await repository.mark_owner_deleted(write.db, FolderRow, *key),
        await repository.mark_owner_deleted(write.db, DocumentRow, *key),
        await repository.mark_owner_deleted(write.db, NoteRow, *key),
    )


async def announce_content(
    write: Write,
    folders: list[FolderRow],
    documents: list[DocumentRow],
    changed_notes: list[NoteRow],
) -> None:
    """Record an event for each changed row, so that ETags, caches and clients' copies update."""
    await announce_all(write, "folder.updated", Folder, folders)
    await announce_all(write, "document.updated", Document, documents)
    await _announce_notes(write, changed_notes)


async def _announce_notes(write: Write, changed: list[NoteRow]) -> None:
    if not changed:
        return
    keys = {(row["document_id"], row["id"]) for row in changed}
    document_ids = list({document_id for document_id, _ in keys})
    documents = await write.view.look_up(document_ids)
    for note in await notes.on_documents(write.db, write.workspace_id, document_ids):
        if (note["document_id"], note["id"]) in keys and note["document_id"] in documents:
            announce_note(write, documents[note["document_id"]], "note.updated", note)
