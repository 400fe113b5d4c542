from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import asdict
from functools import partial
from typing import Any

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import ENTER, Read, optimistic, reading, writing
from annotate_ws.core.context import Context
from annotate_ws.core.files import service as files
from annotate_ws.core.files.service import StoredFile
from annotate_ws.kit.ids import new_content_id
from annotate_ws.kit.schemas import differences
from annotate_ws.kit.slices import convert_all
from annotate_ws.resources.library.content.listing import listed, page_end
from annotate_ws.resources.library.content.note_controls import loosens
from annotate_ws.resources.library.content.repository.items import DOCUMENTS
from annotate_ws.resources.library.content.schemas import Document
from annotate_ws.resources.library.content.service import (
    announce,
    check_move,
    find_document,
    name_columns,
    owner_columns,
    parent_columns,
    shown,
    without_hidden_parent,
)
from annotate_ws.resources.library.doctypes.service import of_document
from annotate_ws.resources.library.documents import classification, repository
from annotate_ws.resources.library.documents.masks import mask_fields
from annotate_ws.resources.library.documents.replaced_files import keep_replaced
from annotate_ws.resources.library.documents.schemas import (
    DocumentCreate,
    DocumentMove,
    DocumentPage,
    DocumentQuery,
    DocumentUpdate,
)
from annotate_ws.resources.library.folders.service import find_location, find_parent
from annotate_ws.resources.library.ownership.service import change_owner
from annotate_ws.resources.spaces.quotas import service as quotas
from annotate_ws.storage.db.connection import parse
from annotate_ws.storage.db.rows.content import DocumentRow, FolderRow


@optimistic
async def page(ctx: Context, workspace_id: int, query: DocumentQuery) -> DocumentPage:
    async with reading(ctx, workspace_id, ENTER) as read:
        location = await find_location(read, query.folder_id)
        narrow, lookups = await repository.filter_and_lookups(
            read.db, read.access.content_id, query
        )
        rows = await listed(read, DOCUMENTS, query, location, narrow, lookups)
        end = page_end(rows, query)
        documents = await convert_all(rows, lambda row: shown(Document, row, read.view))
        await mask_fields(read, documents)
    return DocumentPage.of(documents, query, end)


@optimistic
async def get(ctx: Context, workspace_id: int, document_id: str) -> Document:
    async with reading(ctx, workspace_id, ENTER) as read:
        return await _masked(
            read, shown(Document, await find_document(read, document_id), read.view)
        )


@optimistic
async def download(
    ctx: Context, workspace_id: int, document_id: str
) -> tuple[Document, Callable[[range | None], Awaitable[AsyncIterator[memoryview]]]]:
    """Return the document, and a function that opens its file or a byte range of it."""
    async with reading(ctx, workspace_id, ENTER) as read:
        row = await find_document(read, document_id)
        read.view.rights(row).require(Action.DOWNLOAD, doctype=await of_document(read, row))
    document = shown(Document, row, read.view)
    return document, partial(ctx.runtime.files.open, row["file_key"])


async def check_may_upload(ctx: Context, workspace_id: int) -> None:
    """Refuse before a file is received. `create` checks again, under the lock."""
    async with reading(ctx, workspace_id, ENTER) as read:
        read.access.require_somewhere(Action.ADD_CONTENT)


async def check_may_replace(ctx: Context, workspace_id: int, document_id: str) -> None:
    async with reading(ctx, workspace_id, ENTER) as read:
        await _find_to(Action.CHANGE_CONTENT, ctx, read, document_id)


async def create(
    ctx: Context, workspace_id: int, new: DocumentCreate, file: StoredFile
) -> Document:
    async with writing(ctx, workspace_id, ENTER) as write:
        write.access.require_somewhere(Action.ADD_CONTENT)
        folder = await find_parent(write, new.folder_id)
        write.view.rights(folder).require(Action.ADD_CONTENT)
        await files.keep(write.db, file)
        row = await repository.insert(
            write.db,
            workspace_id=workspace_id,
            id=new_content_id(),
            **new.model_dump(exclude={"name", "folder_id"}),
            **asdict(file),
            **name_columns(new.name),
            **folder_columns(folder),
            **owner_columns(write.access),
        )
        if file.size:
            await quotas.check(write)
        return announce(write, "document.created", Document, row)


@optimistic
async def update(
    ctx: Context,
    workspace_id: int,
    document_id: str,
    wanted: DocumentUpdate,
    file: StoredFile | None = None,
) -> Document:
    """Update a document and, given a `file`, replace its file. Its notes are kept."""
    async with writing(ctx, workspace_id, ENTER) as write:
        row = await _find_to(Action.CHANGE_CONTENT, ctx, write, document_id)
        document = parse(Document, row)
        given = await classification.checked(write, document, wanted)
        changes = differences(document, without_hidden_parent(Document, given, row, write.view))
        if loosens(document, document.model_copy(update=changes)):
            write.access.require_to_loosen_note_controls(row["owner_id"])
        if new_owner := changes.pop("owner", None):
            row = await change_owner(write, "document", row, new_owner)
        if file:
            bytes_before = await quotas.bytes_of(write, document_id)
            await files.keep(write.db, file)
            await keep_replaced(ctx, write, row)
            changes |= asdict(file)
        if not changes:
            return await _masked(write, shown(Document, row, write.view))
        if "name" in changes:
            changes |= name_columns(wanted.name)
        if moved := "folder_id" in changes:
            check_move(write.view, row, folder := await find_parent(write, wanted.folder_id))
            changes |= folder_columns(folder)
        former_path = write.view.ancestor_path(row)
        row = await repository.update(write.db, workspace_id, document_id, changes)
        if file:
            await quotas.check_if_grown(write, document_id, bytes_before)
        event_type = "document.moved" if moved else "document.updated"
        document = await _masked(write, announce(write, event_type, Document, row, former_path))
    if file:
        await files.remove_promptly(ctx.runtime)
    return document


async def move(ctx: Context, workspace_id: int, document_id: str, to: DocumentMove) -> Document:
    return await update(ctx, workspace_id, document_id, DocumentUpdate(folder_id=to.folder_id))


async def _find_to(action: Action, ctx: Context, read: Read, document_id: str) -> DocumentRow:
    """Return the document after checking the right to do `action` and the expected version."""
    row = await find_document(read, document_id)
    read.view.rights(row).require(action, row["owner_id"])
    ctx.check_version(row["version"])
    return row


async def _masked(read: Read, document: Document) -> Document:
    await mask_fields(read, [document])
    return document


def folder_columns(folder: FolderRow | None) -> dict[str, Any]:
    """Return the columns that put a document in a folder, whose note tags it takes on."""
    return parent_columns("folder_id", folder) | ({"note_tags": folder["tags"]} if folder else {})
