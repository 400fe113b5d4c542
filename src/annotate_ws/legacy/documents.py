"""The calls about documents."""

import calendar
import re
from collections import deque
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from operator import itemgetter
from pathlib import PurePosixPath
from typing import Any, NamedTuple, TypedDict, cast

from annotate_ws.core.access.response_cache import CachedResponse
from annotate_ws.core.access.scope import cached_response, in_any_workspace_showing, optimistic
from annotate_ws.core.context import Context
from annotate_ws.http.transport.json import dump, dump_slices, parse_json
from annotate_ws.kit.errors import Invalid, Refusal
from annotate_ws.kit.schemas import same_json
from annotate_ws.kit.slices import merge_sorted
from annotate_ws.kit.text import clean_name, clean_text
from annotate_ws.legacy import values, workspaces
from annotate_ws.legacy.notes import write_all as write_notes
from annotate_ws.legacy.params import FieldMap, Params, read
from annotate_ws.resources.library.content.listing import Batches
from annotate_ws.resources.library.content.schemas import TOP
from annotate_ws.resources.library.documents import full_list, service
from annotate_ws.resources.library.documents.schemas import (
    DocumentMove,
    DocumentQuery,
    DocumentUpdate,
)
from annotate_ws.resources.library.notes.service import on_documents
from annotate_ws.resources.library.sharing import legacy_sharing, readers, received
from annotate_ws.resources.library.sharing.readers import Reader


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

# A document as the legacy API shows it.
Written = dict[str, Any]


class _ListedDocument(TypedDict):
    """The columns that listDocuments.php shows, and so the only ones that it fetches."""

    id: str
    name: str
    owner: str
    owner_deleted: bool
    folder_id: str | None


class _DocumentWithMeta(_ListedDocument):
    title: str
    authors: str
    description: str
    tags: list[str]
    note_tags: list[str]
    created_at: datetime
    size: int
    extra: dict[str, Any]
    closed_for_comments: bool
    allowed_annotators: list[str]
    denied_annotators: list[str]
    default_note_visibility: str
    allow_note_visibility_change: bool
    allow_new_note_tags: bool
    add_to_contacts: bool


class _ListOptions(NamedTuple):
    query: DocumentQuery
    with_meta: bool
    with_notes: bool

    @property
    def row_type(self) -> type[_ListedDocument]:
        return _DocumentWithMeta if self.with_meta else _ListedDocument


async def list_all(ctx: Context, params: Params) -> bytes:
    query = params.build(DocumentQuery, _FILTERS)
    options = _ListOptions(query, params.is_on("withmeta"), params.is_on("withnotes"))
    if (workspace_id := params.workspace_id) is not None:
        # Readers and notes differ between callers who see the same documents.
        is_personal = options.with_meta or options.with_notes
        return await (_listing if is_personal else _cached_listing)(ctx, workspace_id, options)
    async with ctx.transaction(read_only=True):
        workspace_id, other_ids = await workspaces.named_or_shared(ctx, params), list[int]()
        if workspace_id is None:
            workspace_id, other_ids = await received.workspaces_of_caller(ctx)
        if other_ids and not params.parent_id:
            return await _listing_with_shared(ctx, workspace_id, other_ids, options)
        return b"[[]]" if workspace_id is None else await _listing(ctx, workspace_id, options)


async def list_notes(ctx: Context, params: Params) -> bytes:
    return await in_any_workspace_showing(ctx, params.document, _meta_and_notes)


async def update_meta(ctx: Context, params: Params) -> str:
    if params.optional("perPagePermissions", values.text):
        raise Invalid("perPagePermissions: is not supported, as documents have no pages here")
    custom = {
        name: read("an x_ value", clean_text, params.text(name))
        for name in params.names()
        if name.startswith(_CUSTOM)
    }
    wanted = params.build(DocumentUpdate, {**META, **CONTROLS}, extra=custom)
    await in_any_workspace_showing(ctx, params.document, _update_meta, wanted)
    return "OK"


async def move(ctx: Context, params: Params) -> str:
    to = DocumentMove(folder_id=params.parent_id)
    await in_any_workspace_showing(ctx, params.document, service.move, to)
    return "OK"


async def delete(ctx: Context, params: Params) -> str:
    await in_any_workspace_showing(ctx, params.document, legacy_sharing.delete_or_give_up)
    return "OK"


async def _cached_listing(ctx: Context, workspace_id: int, options: _ListOptions) -> bytes:
    async def render() -> CachedResponse:
        # An optimistic attempt reads only one batch. A longer list restarts in a transaction.
        return CachedResponse(await optimistic(_listing)(ctx, workspace_id, options))

    what = ("listDocuments", *(getattr(options.query, field) for field in _FILTERS))
    return (await cached_response(ctx, workspace_id, what, render)).body


async def _listing(ctx: Context, workspace_id: int, options: _ListOptions) -> bytes:
    async with full_list.documents(ctx, workspace_id, options.query, options.row_type) as batches:
        return await dump_slices(b"[[", _write_all(ctx, workspace_id, batches, options), b"]]")


async def _listing_with_shared(
    ctx: Context, private_id: int | None, other_ids: list[int], options: _ListOptions
) -> bytes:
    """List the private workspace's documents, merged by name with those shared from others."""
    runs: list[deque[Written]] = []

    async def add(workspace_id: int, batches: Batches[_ListedDocument]) -> None:
        run = deque[Written]()
        async for some in _write_all(ctx, workspace_id, batches, options):
            run += some
        runs.append(run)

    if private_id is not None:
        async with full_list.documents(ctx, private_id, options.query, options.row_type) as batches:
            await add(private_id, batches)
    for other_id in other_ids:
        with suppress(*received.NO_ACCESS):
            async with received.shared_documents(
                ctx, other_id, options.query, options.row_type
            ) as batches:
                await add(other_id, batches)
    return await dump_slices(b"[[", merge_sorted(runs, itemgetter("name", "date", "code")), b"]]")


async def _write_all(
    ctx: Context, workspace_id: int, batches: Batches[_ListedDocument], options: _ListOptions
) -> AsyncIterator[list[Written]]:
    """Yield each batch in its legacy form, with the metadata and notes if they were asked for."""
    read_by: dict[str, list[Reader]] = {}
    number = 0
    async for rows in batches:
        if not rows:
            continue
        number += 1
        # Each look-up of readers loads the whole roster, so there are at most two: one for the
        # first batch, and one for every shared item, which covers all later batches.
        if options.with_meta and number <= 2:
            ids = _ids(rows) if number == 1 else await received.shared_item_ids(ctx, workspace_id)
            read_by = await readers.of_documents(ctx, workspace_id, ids)
        notes = await on_documents(ctx, workspace_id, _ids(rows)) if options.with_notes else {}
        written = [_write(row) for row in rows]
        for each, row in zip(written, rows, strict=True):
            if options.with_meta:
                each["meta"] = _write_meta(
                    cast("_DocumentWithMeta", row), read_by.get(row["id"], [])
                )
            if options.with_notes:
                each["notes"] = write_notes(notes[row["id"]])
        yield written


def _ids(rows: Sequence[_ListedDocument]) -> list[str]:
    return [row["id"] for row in rows]


def _write(document: _ListedDocument) -> Written:
    written = _write_identity(document)
    written["parentid"] = values.legacy_id(document["folder_id"])
    return written


def _write_identity(document: _ListedDocument) -> Written:
    day, code = document["id"].split("_")
    written: Written = {"date": day, "code": code, "name": document["name"]}
    written["owner"] = document["owner"]
    if document["owner_deleted"]:
        written["ownerdeleted"] = 1
    written["type"] = _type_of(document["name"])
    return written


def _type_of(name: str) -> str:
    """Return the name's extension in lower case.

    This avoids `PurePosixPath` where it can, which would take longer than the rest of a listing.
    """
    stem, _, suffix = (PurePosixPath(name).name if "/" in name else name).rpartition(".")
    return suffix.lower() if stem else ""


def _write_meta(document: _DocumentWithMeta, read_by: list[Reader]) -> Written:
    identity = _write_identity(document)
    columns: Mapping[str, Any] = document  # For the names in `CONTROLS`.
    return {
        "title": document["title"] or document["name"],
        "authors": document["authors"],
        "notes": document["description"],
        "tags": ",".join(document["tags"]),
        "notetags": ",".join(document["note_tags"]),
        **{name: _write_control(columns[field]) for field, (name, _) in CONTROLS.items()},
        **identity,
        "created": f"{document['created_at']:%Y-%m-%d %H:%M:%S}",
        "srcname": document["name"],
        "srcext": identity["type"],
        "srcsize": document["size"],
        "readers": [_write_reader(reader) for reader in read_by],
    } | {name: value for name, value in document["extra"].items() if name.startswith(_CUSTOM)}


def _write_reader(reader: Reader) -> dict[str, Any]:
    share = reader.share
    expiry = {"expires": f"{share.expires_at:%Y-%m-%d %H:%M:%S}"} if share.expires_at else {}
    return {"email": share.email, "role": str(share.role_id), "sig": reader.sig, **expiry}


def _write_control(value: bool | str | list[str]) -> int | str:
    if isinstance(value, list):
        return "\n".join(value)
    return int(value) if isinstance(value, bool) else value


async def _update_meta(
    ctx: Context, workspace_id: int, document_id: str, wanted: DocumentUpdate
) -> None:
    """Update a document, ignoring values that only echo what `_write_meta` returned.

    A client can therefore send the metadata back without changing anything.
    """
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
    """Return whether `text` represents the stored value.

    The typed API can store any JSON under an `x_` name, but a form sends it back as text.
    """
    if stored is None or isinstance(stored, str):
        return stored == text
    try:
        return same_json(parse_json(text, "an x_ value"), stored)
    except Refusal:
        return False


async def _meta_and_notes(ctx: Context, workspace_id: int, document_id: str) -> bytes:
    async with ctx.transaction(read_only=True):
        document = await service.get(ctx, workspace_id, document_id)
        notes = (await on_documents(ctx, workspace_id, [document_id]))[document_id]
        read_by = await readers.of_documents(ctx, workspace_id, [document_id])
    meta = _write_meta(cast("_DocumentWithMeta", dict(document)), read_by.get(document_id, []))
    return dump({"meta": meta, "notes": write_notes(notes)})
