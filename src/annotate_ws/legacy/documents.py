"""The calls about documents."""

import calendar
import re
from datetime import date
from pathlib import PurePosixPath
from typing import Any

from annotate_ws.core.access.scope import wherever_shown
from annotate_ws.core.context import Context
from annotate_ws.http.transport.json import dump, dump_between
from annotate_ws.kit.text import clean_name, clean_text
from annotate_ws.legacy import values, workspaces
from annotate_ws.legacy.notes import write as write_note
from annotate_ws.legacy.params import FieldMap, Params, read
from annotate_ws.resources.content.schemas import TOP
from annotate_ws.resources.documents import service
from annotate_ws.resources.documents.schemas import (
    Document,
    DocumentMove,
    DocumentQuery,
    DocumentUpdate,
)
from annotate_ws.resources.notes.service import on_documents


def _first_day(value: str) -> date:
    if not (month := re.fullmatch(r"([1-9][0-9]{3})[_-](0?[1-9]|1[0-2])", value.strip())):
        raise ValueError("must be a month like 2026_01")
    return date(int(month[1]), int(month[2]), 1)


def _last_day(value: str) -> date:
    first = _first_day(value)
    return first.replace(day=calendar.monthrange(first.year, first.month)[1])


_CUSTOM = "x_"
_META: FieldMap = {
    "title": ("title", values.text),
    "authors": ("authors", values.text),
    "description": ("notes", values.text),
    "tags": ("tags", values.tags),
}
_FILTERS: FieldMap = {
    "created_from": ("from", _first_day),
    "created_to": ("to", _last_day),
    "folder_id": ("p", lambda value: values.parent_id(value) or TOP),
}


async def list_all(ctx: Context, params: Params) -> bytes:
    query = params.build(DocumentQuery, _FILTERS).unlimited()
    with_meta, with_notes = params.is_on("withmeta"), params.is_on("withnotes")
    async with ctx.transaction(snapshot=True):
        if (workspace_id := await workspaces.to_read(ctx, params)) is None:
            return b"[[]]"
        documents = (await service.page(ctx, workspace_id, query)).items
        if with_notes:
            notes = await on_documents(ctx, workspace_id, [each.id for each in documents])

    def write(document: Document) -> dict[str, Any]:
        written = _write(document)
        if with_meta:
            written["meta"] = _write_meta(document)
        if with_notes:
            written["notes"] = [write_note(note) for note in notes[document.id]]
        return written

    return await dump_between(b"[[", documents, lambda some: [write(each) for each in some], b"]]")


async def list_notes(ctx: Context, params: Params) -> bytes:
    return await wherever_shown(ctx, params.document, _meta_and_notes)


async def update_meta(ctx: Context, params: Params) -> str:
    custom = {
        read("an x_ name", clean_name, name): read("an x_ value", clean_text, params.text(name))
        for name in params.names()
        if name.startswith(_CUSTOM)
    }
    wanted = params.build(DocumentUpdate, _META, extra=custom)
    await wherever_shown(ctx, params.document, service.update, wanted, None)
    return "OK"


async def move(ctx: Context, params: Params) -> str:
    to = DocumentMove(folder_id=params.parent_id)
    await wherever_shown(ctx, params.document, service.move, to)
    return "OK"


async def delete(ctx: Context, params: Params) -> str:
    await wherever_shown(ctx, params.document, service.delete)
    return "OK"


def _write(document: Document) -> dict[str, Any]:
    day, code = document.id.split("_")
    return {
        "date": day,
        "code": code,
        "name": document.name,
        "owner": document.owner,
        "type": PurePosixPath(document.name).suffix.removeprefix(".").lower(),
        "parentid": values.legacy_id(document.folder_id),
    }


def _write_meta(document: Document) -> dict[str, Any]:
    return {
        "title": document.title or document.name,
        "authors": document.authors,
        "notes": document.description,
        "tags": ",".join(document.tags),
        "notetags": ",".join(document.note_tags),
    } | {name: value for name, value in document.extra.items() if name.startswith(_CUSTOM)}


async def _meta_and_notes(ctx: Context, workspace_id: int, document_id: str) -> bytes:
    async with ctx.transaction(snapshot=True):
        document = await service.get(ctx, workspace_id, document_id)
        notes = (await on_documents(ctx, workspace_id, [document_id]))[document_id]
    return dump({"meta": _write_meta(document), "notes": [write_note(note) for note in notes]})
