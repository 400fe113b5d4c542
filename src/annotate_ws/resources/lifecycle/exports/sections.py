"""The sections of an export for one workspace. Each `Read` has the person's rights, if any."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from typing import Any

from pydantic import BaseModel

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import ENTER, Read
from annotate_ws.resources.identity.accounts.schemas import Account
from annotate_ws.resources.library.content.repository.items import (
    DOCUMENTS,
    FOLDERS,
    ContentRow,
    SomeContent,
)
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.content.service import shown
from annotate_ws.resources.library.documents.masks import mask_fields
from annotate_ws.resources.lifecycle.exports import repository
from annotate_ws.resources.lifecycle.exports.repository import ExportedEventRow
from annotate_ws.resources.lifecycle.exports.schemas import (
    ExportedDocument,
    ExportedEvent,
    ExportedFolder,
    ExportedNote,
    ExportedPlace,
)
from annotate_ws.resources.spaces.members import repository as members
from annotate_ws.resources.spaces.shares import repository as shares
from annotate_ws.resources.spaces.shares.repository import ReceivedShareRow
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.storage.db.connection import Row, as_dict
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow, NoteRow
from annotate_ws.storage.db.rows.declaration import EXPORT_IF_OWN, EXPORT_IF_VISIBLE, carried
from annotate_ws.storage.db.rows.records import EventRow

# The rows that follow the last one read, and the models to export for them, which may be fewer.
Batch = tuple[list[Row], Sequence[BaseModel]]
Section = Callable[[Read, Account, Row | None], Awaitable[Batch[Row]]]

# What is blanked in a note on a document that the person no longer sees.
_QUOTED = dict.fromkeys(carried(NoteRow, EXPORT_IF_VISIBLE))
# What is blanked as well if someone else has edited that note.
_EDITABLE = dict.fromkeys(carried(NoteRow, EXPORT_IF_OWN))
# What is blanked in an event about something that the person no longer sees.
_OF_VISIBLE_EVENT = dict.fromkeys(carried(EventRow, EXPORT_IF_VISIBLE))


async def membership(read: Read, person: Account) -> ExportedPlace:
    db, workspace_id, can_enter = read.db, read.workspace_id, _can_enter(read)
    member = await members.find_by_account(db, workspace_id, person.id)
    return ExportedPlace(
        id=workspace_id,
        name=(await workspaces.get(db, workspace_id)).name if can_enter else None,
        member=member,
        groups=await repository.groups(db, workspace_id, member.id) if member and can_enter else [],
    )


async def _shares(
    read: Read, person: Account, last: ReceivedShareRow | None
) -> Batch[ReceivedShareRow]:
    if not _can_enter(read):
        return [], []
    after = last["id"] if last else -1
    rows = await shares.held(read.db, read.access.snapshot, person.id, after, repository.BATCH)
    return rows, [shares.share_of(row) for row in rows]


async def _folders(read: Read, person: Account, last: FolderRow | None) -> Batch[FolderRow]:
    rows = await repository.owned(read.db, FOLDERS, read.workspace_id, person.id, last)
    return rows, [
        ExportedFolder(folder=shown(Folder, row, read.view), trashed=bool(row["trashed_with"]))
        for row in await _visible(read, rows)
    ]


async def _documents(read: Read, person: Account, last: DocumentRow | None) -> Batch[DocumentRow]:
    rows = await repository.owned(read.db, DOCUMENTS, read.workspace_id, person.id, last)
    seen = await _visible(read, rows)
    documents = [shown(Document, row, read.view) for row in seen]
    await mask_fields(read, documents)
    return rows, [
        ExportedDocument(document=document, trashed=bool(row["trashed_with"]))
        for document, row in zip(documents, seen, strict=True)
    ]


async def _notes(read: Read, person: Account, last: NoteRow | None) -> Batch[NoteRow]:
    rows = await repository.notes(read.db, read.workspace_id, person.id, last)
    seen = await _seen_ids(read, (row["document_id"] for row in rows))

    def withheld(note: NoteRow) -> dict[str, None]:
        if note["document_id"] in seen:
            return {}
        return _QUOTED if note["edited_by"] in (None, person.email) else _QUOTED | _EDITABLE

    return rows, [ExportedNote.model_validate(as_dict(row) | withheld(row)) for row in rows]


async def _events(
    read: Read, person: Account, last: ExportedEventRow | None
) -> Batch[ExportedEventRow]:
    rows = await repository.events(read.db, read.workspace_id, person, last)
    seen = await _seen_ids(read, (_item_id(row) for row in rows if row["source_id"]))
    is_member = _can_enter(read) and not read.access.is_guest

    def withheld(event: ExportedEventRow) -> dict[str, None]:
        is_seen = _item_id(event) in seen if event["source_id"] else is_member
        return {} if is_seen else _OF_VISIBLE_EVENT

    return rows, [ExportedEvent.model_validate(as_dict(row) | withheld(row)) for row in rows]


SECTIONS: dict[str, Section[Any]] = {
    "shares": _shares,
    "folders": _folders,
    "documents": _documents,
    "notes": _notes,
    "events": _events,
}


def _can_enter(read: Read) -> bool:
    return not read.access.is_outsider and read.access.allows(ENTER)


def _item_id(event: ExportedEventRow) -> str:
    """Returns the id of the event's folder or document. For a note, that is its document."""
    return str(event["resource_id"]).partition("/")[0]


async def _seen_ids(read: Read, item_ids: Iterable[str]) -> set[str]:
    items = await read.view.look_up(item_ids) if _can_enter(read) else {}
    return {item_id for item_id, item in items.items() if read.view.sees(item)}


async def _visible(read: Read, rows: list[SomeContent]) -> list[SomeContent]:
    if not _can_enter(read):
        return []
    await read.view.load(rows)
    return [row for row in rows if read.view.sees(row) and not _is_unrestorable(read, row)]


def _is_unrestorable(read: Read, row: ContentRow) -> bool:
    """Whether the item is in the trash, and the person lacks the flag needed to restore it."""
    rights = read.view.rights(row)
    flag = rights.flag_needed(Action.DELETE_CONTENT, row["owner_id"])
    return bool(row["trashed_with"]) and flag not in rights.flags
