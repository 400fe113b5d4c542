"""What a deleted account leaves behind: its folders, documents and notes, marked as such."""

from annotate_ws.core.access.scope import Write
from annotate_ws.resources.identity.accounts import repository
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.content.service import announce_all
from annotate_ws.resources.library.notes import repository as notes
from annotate_ws.resources.library.notes.announcing import announce_note
from annotate_ws.storage.db.connection import Row


async def mark(write: Write, account_id: int) -> None:
    """Each is a change like any other, so that ETags, kept replies and copies follow."""
    db, workspace_id = write.db, write.workspace_id
    folders = await repository.disown(db, "folders", workspace_id, account_id)
    await announce_all(write, "folder.updated", Folder, folders)
    documents = await repository.disown(db, "documents", workspace_id, account_id)
    await announce_all(write, "document.updated", Document, documents)
    await announce_notes(write, await repository.disown(db, "notes", workspace_id, account_id))


async def announce_notes(write: Write, changed: list[Row]) -> None:
    if not changed:
        return
    keys = {(row["document_id"], row["id"]) for row in changed}
    document_ids = list({document_id for document_id, _ in keys})
    documents = await write.view.look_up(document_ids)
    for note in await notes.on_documents(write.db, write.workspace_id, document_ids):
        if (note["document_id"], note["id"]) in keys and note["document_id"] in documents:
            announce_note(write, documents[note["document_id"]], "note.updated", note)
