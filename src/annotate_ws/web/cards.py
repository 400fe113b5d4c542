"""Documents as the page shows them: with their labels, fields and threads of notes."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from annotate_ws.core.access import service as access
from annotate_ws.core.access.service import Action, Rights
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import NotFound
from annotate_ws.resources.library.content.schemas import Document
from annotate_ws.resources.library.doctags.schemas import Doctag
from annotate_ws.resources.library.doctypes.schemas import Doctype
from annotate_ws.resources.library.documents import labels
from annotate_ws.resources.library.notes import service as notes
from annotate_ws.resources.library.notes.schemas import Note
from annotate_ws.resources.library.sharing import service as shares
from annotate_ws.resources.spaces.members import service as members


class Thread(NamedTuple):
    note: Note
    replies: list[Note]


class FieldValue(NamedTuple):
    name: str
    type: str
    value: Any


@dataclass(frozen=True, slots=True)
class Card:
    document: Document
    doctype: Doctype | None
    doctags: list[Doctag]
    fields: list[FieldValue]
    notes: list[Note]
    rights: Rights
    is_shared: bool

    @property
    def may_annotate(self) -> bool:
        return self.rights.allows(Action.ADD_NOTE, doctype=self.doctype, controls=self.document)

    @property
    def threads(self) -> list[Thread]:
        threads = {note.id: Thread(note, []) for note in self.notes if note.reply_to is None}
        for note in self.notes:
            if note.reply_to in threads:
                threads[note.reply_to].replies.append(note)
        return list(threads.values())


async def load(ctx: Context, workspace_id: int, documents: list[Document]) -> list[Card]:
    if not documents:
        return []
    ids = [document.id for document in documents]
    rights = await access.rights_on(ctx, workspace_id, ids)
    types, tags = await labels.of(ctx, workspace_id, documents)
    fields = {each.id: _fields(each, types.get(each.doctype_id)) for each in documents}
    # A mirror has members of its own, so there the master's ids would name the wrong people.
    is_mirror = documents[0].workspace_id != workspace_id
    named = {field.value for each in fields.values() for field in each if field.type == "user"}
    knows_members = not (is_mirror or rights[ids[0]].is_guest)
    emails = await _emails(ctx, workspace_id, named) if knows_members else {}
    notes_on = await notes.on_documents(ctx, workspace_id, ids)
    shared = await shares.on_items(ctx, workspace_id, ids)
    return [
        Card(
            document,
            types.get(document.doctype_id),
            [tags[doctag_id] for doctag_id in document.doctag_ids if doctag_id in tags],
            [_for_display(field, tags, emails) for field in fields[document.id]],
            notes_on.get(document.id, []),
            rights[document.id],
            document.id in shared,
        )
        for document in documents
    ]


def _fields(document: Document, doctype: Doctype | None) -> list[FieldValue]:
    values, defined = document.fields, doctype.custom_fields if doctype else []
    return [FieldValue(f.name, f.type, values[f.name]) for f in defined if f.name in values]


async def _emails(ctx: Context, workspace_id: int, member_ids: set[int]) -> dict[int, str]:
    emails = {}
    for member_id in member_ids:
        with suppress(NotFound):
            emails[member_id] = (await members.get(ctx, workspace_id, member_id)).email
    return emails


def _for_display(field: FieldValue, tags: dict[int, Doctag], emails: dict[int, str]) -> FieldValue:
    """Replace a member's or a doctag's id with the address or name to show."""
    if field.type == "user":
        return field._replace(value=emails.get(field.value, f"Member {field.value}"))
    if field.type == "tag":
        doctag = tags.get(field.value)
        return field._replace(value=doctag.name if doctag else f"Doctag {field.value}")
    return field
