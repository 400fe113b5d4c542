"""The calls about documents."""

import calendar
import re
from contextlib import suppress
from datetime import date
from pathlib import PurePosixPath
from typing import Any

from annotate_ws.core.access.scope import wherever_shown
from annotate_ws.core.context import Context
from annotate_ws.http.transport.json import dump, dump_between, parse_json
from annotate_ws.kit.errors import Invalid, Refusal
from annotate_ws.kit.paging import by_name
from annotate_ws.kit.schemas import same_json
from annotate_ws.kit.text import clean_name, clean_text
from annotate_ws.legacy import values, workspaces
from annotate_ws.legacy.notes import write_all as write_notes
from annotate_ws.legacy.params import FieldMap, Params, read
from annotate_ws.resources.content.schemas import TOP
from annotate_ws.resources.documents import service
from annotate_ws.resources.documents.schemas import (
    Document,
    DocumentMove,
    DocumentQuery,
    DocumentUpdate,
)
from annotate_ws.resources.notes.schemas import Note
from annotate_ws.resources.notes.service import on_documents
from annotate_ws.resources.shares import handing, readers, received
from annotate_ws.resources.shares.readers import Reader


def _first_day(value: str) -> date:
    if not (month := re.fullmatch(r"([1-9][0-9]{3})[_-](0?[1-9]|1[0-2])", value.strip())):
        raise ValueError("must be a month like 2026_01")
    return date(int(month[1]), int(month[2]), 1)


def _last_day(value: str) -> date:
    first = _first_day(value)
    return first.replace(day=calendar.monthrange(first.year, first.month)[1])


_CUSTOM = "x_"
META: FieldMap = {
    "title": ("title", values.text),
    "authors": ("authors", values.text),
    "description": ("notes", values.text),
    "tags": ("tags", values.tags),
}
CONTROLS: FieldMap = {
    "closed_for_comments": ("closedForComments", values.switch),
    "allowed_annotators": ("allowAnnotationUsers", values.addresses),
    "denied_annotators": ("denyAnnotationUsers", values.addresses),
    "default_note_visibility": ("defaultNoteStatus", values.keyword),
    "allow_note_visibility_change": ("allowNoteStatusChange", values.switch),
    "allow_new_note_tags": ("allowNewNoteTags", values.switch),
    "add_to_contacts": ("addToContacts", values.switch),
}
_FILTERS: FieldMap = {
    "created_from": ("from", _first_day),
    "created_to": ("to", _last_day),
    "folder_id": ("p", lambda value: values.parent_id(value) or TOP),
}


async def list_all(ctx: Context, params: Params) -> bytes:
    query = params.build(DocumentQuery, _FILTERS).unlimited()
    with_meta, with_notes = params.is_on("withmeta"), params.is_on("withnotes")
    documents: list[Document] = []
    notes: dict[str, list[Note]] = {}
    read_by: dict[str, list[Reader]] = {}

    async def add(workspace_id: int, found: list[Document]) -> None:
        ids = [each.id for each in found]
        if with_notes and ids:
            notes.update(await on_documents(ctx, workspace_id, ids))
        if with_meta and ids:
            read_by.update(await readers.of_documents(ctx, workspace_id, ids))
        documents.extend(found)

    async with ctx.transaction(snapshot=True):
        workspace_id, other_ids = await workspaces.named_or_shared(ctx, params), list[int]()
        if workspace_id is None:
            workspace_id, other_ids = await received.homes(ctx)
        if workspace_id is not None:
            await add(workspace_id, (await service.page(ctx, workspace_id, query)).items)
        if other_ids and not params.parent_id:
            for other_id in other_ids:
                with suppress(*received.SHUT_OUT):
                    await add(other_id, await received.shared_documents(ctx, other_id, query))
            documents.sort(key=by_name)

    def write(document: Document) -> dict[str, Any]:
        written = _write(document)
        if with_meta:
            written["meta"] = _write_meta(document, read_by.get(document.id, []))
        if with_notes:
            written["notes"] = write_notes(notes[document.id])
        return written

    return await dump_between(b"[[", documents, lambda some: [write(each) for each in some], b"]]")


async def list_notes(ctx: Context, params: Params) -> bytes:
    return await wherever_shown(ctx, params.document, _meta_and_notes)


async def update_meta(ctx: Context, params: Params) -> str:
    if params.optional("perPagePermissions", values.text):
        raise Invalid("perPagePermissions: is not supported, as documents have no pages here")
    custom = {
        name: read("an x_ value", clean_text, params.text(name))
        for name in params.names()
        if name.startswith(_CUSTOM)
    }
    wanted = params.build(DocumentUpdate, {**META, **CONTROLS}, extra=custom)
    await wherever_shown(ctx, params.document, _update_meta, wanted)
    return "OK"


async def move(ctx: Context, params: Params) -> str:
    to = DocumentMove(folder_id=params.parent_id)
    await wherever_shown(ctx, params.document, service.move, to)
    return "OK"


async def delete(ctx: Context, params: Params) -> str:
    await wherever_shown(ctx, params.document, handing.delete_or_give_up)
    return "OK"


def _write(document: Document) -> dict[str, Any]:
    return _write_identity(document) | {"parentid": values.legacy_id(document.folder_id)}


def _write_identity(document: Document) -> dict[str, Any]:
    day, code = document.id.split("_")
    return {
        "date": day,
        "code": code,
        "name": document.name,
        "owner": document.owner,
        **values.marked("ownerdeleted", document.owner_deleted),
        "type": PurePosixPath(document.name).suffix.removeprefix(".").lower(),
    }


def _write_meta(document: Document, read_by: list[Reader]) -> dict[str, Any]:
    identity = _write_identity(document)
    return {
        "title": document.title or document.name,
        "authors": document.authors,
        "notes": document.description,
        "tags": ",".join(document.tags),
        "notetags": ",".join(document.note_tags),
        **{name: _write_control(getattr(document, field)) for field, (name, _) in CONTROLS.items()},
        **identity,
        "created": f"{document.created_at:%Y-%m-%d %H:%M:%S}",
        "srcname": document.name,
        "srcext": identity["type"],
        "srcsize": document.size,
        "readers": [_write_reader(reader) for reader in read_by],
    } | {name: value for name, value in document.extra.items() if name.startswith(_CUSTOM)}


def _write_reader(reader: Reader) -> dict[str, Any]:
    share = reader.share
    term = {"expires": f"{share.expires_at:%Y-%m-%d %H:%M:%S}"} if share.expires_at else {}
    return {"email": share.email, "role": str(share.role_id), "sig": reader.sig, **term}


def _write_control(value: bool | str | list[str]) -> int | str:
    if isinstance(value, list):
        return "\n".join(value)
    return int(value) if isinstance(value, bool) else value


async def _update_meta(
    ctx: Context, workspace_id: int, document_id: str, wanted: DocumentUpdate
) -> None:
    """Leaves out what only repeats how `_write_meta` shows the document."""
    document = await service.get(ctx, workspace_id, document_id)
    given = wanted.given()
    if not document.title and wanted.title == document.name:
        del given["title"]
    given["extra"] = {
        read("an x_ name", clean_name, name): text
        for name, text in wanted.extra.items()
        if not _is_text_of(document.extra.get(name), text)
    }
    await service.update(ctx, workspace_id, document_id, DocumentUpdate.model_construct(**given))


def _is_text_of(stored: Any, text: str) -> bool:
    """The typed API can store any JSON under an `x_` name, and a form sends it back as text."""
    if stored is None or isinstance(stored, str):
        return stored == text
    try:
        return same_json(parse_json(text, "an x_ value"), stored)
    except Refusal:
        return False


async def _meta_and_notes(ctx: Context, workspace_id: int, document_id: str) -> bytes:
    async with ctx.transaction(snapshot=True):
        document = await service.get(ctx, workspace_id, document_id)
        notes = (await on_documents(ctx, workspace_id, [document_id]))[document_id]
        read_by = await readers.of_documents(ctx, workspace_id, [document_id])
    meta = _write_meta(document, read_by.get(document_id, []))
    return dump({"meta": meta, "notes": write_notes(notes)})
