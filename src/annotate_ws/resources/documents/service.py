from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import asdict
from functools import partial
from typing import Any

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import Read, Write, reading, writing
from annotate_ws.core.context import Context
from annotate_ws.core.files import service as files
from annotate_ws.core.files.service import StoredFile
from annotate_ws.kit.ids import new_content_id
from annotate_ws.kit.paging import by_name
from annotate_ws.kit.schemas import differences
from annotate_ws.kit.slices import converted
from annotate_ws.resources.content.schemas import TOP
from annotate_ws.resources.content.service import (
    announce,
    naming,
    ownership,
    shown,
    visible,
    without_mask,
)
from annotate_ws.resources.doctypes import repository as doctypes
from annotate_ws.resources.doctypes.schemas import Doctype
from annotate_ws.resources.documents import classification, repository
from annotate_ws.resources.documents.note_controls import loosens
from annotate_ws.resources.documents.schemas import (
    Document,
    DocumentCreate,
    DocumentMove,
    DocumentPage,
    DocumentQuery,
    DocumentUpdate,
)
from annotate_ws.resources.folders.service import find_parent
from annotate_ws.storage.db.connection import Row, parse


async def page(ctx: Context, workspace_id: int, query: DocumentQuery) -> DocumentPage:
    async with reading(ctx, workspace_id) as read:
        if query.folder_id not in (None, TOP):
            await find_parent(read, query.folder_id)
        rows = await repository.page(read.db, read.access, query)
    only_owner_id = read.access.only_owner_id
    documents = await converted(rows, lambda row: shown(Document, row, only_owner_id))
    return DocumentPage.of(documents, query, by_name)


async def get(ctx: Context, workspace_id: int, document_id: str) -> Document:
    async with reading(ctx, workspace_id) as read:
        return shown(Document, await find(read, document_id), read.access.only_owner_id)


async def download(
    ctx: Context, workspace_id: int, document_id: str
) -> tuple[Document, Callable[[range | None], Awaitable[AsyncIterator[memoryview]]]]:
    """The document, and a way to open its file or a span of it."""
    async with reading(ctx, workspace_id) as read:
        row = await find(read, document_id)
        read.access.require(Action.DOWNLOAD, doctype=await doctype_of(read, row))
    document = shown(Document, row, read.access.only_owner_id)
    return document, partial(ctx.runtime.files.open, row["file_key"])


async def check_may_upload(ctx: Context, workspace_id: int) -> None:
    """Refuse before a file is received. `create` checks again, under the lock."""
    async with reading(ctx, workspace_id, Action.ADD_CONTENT):
        pass


async def check_may_replace(ctx: Context, workspace_id: int, document_id: str) -> None:
    async with reading(ctx, workspace_id) as read:
        await _find_to(Action.CHANGE_CONTENT, ctx, read, document_id)


async def create(
    ctx: Context, workspace_id: int, new: DocumentCreate, file: StoredFile
) -> Document:
    async with writing(ctx, workspace_id, Action.ADD_CONTENT) as write:
        await files.keep(write.db, file)
        row = await repository.insert(
            write.db,
            workspace_id=workspace_id,
            id=new_content_id(),
            description=new.description,
            tags=new.tags,
            **asdict(file),
            **naming(new.name),
            **await _placing(write, new.folder_id),
            **ownership(write.access),
        )
        return announce(write, "document.created", Document, row)


async def update(
    ctx: Context,
    workspace_id: int,
    document_id: str,
    wanted: DocumentUpdate,
    file: StoredFile | None = None,
) -> Document:
    """Change a document and, given a `file`, put that in place of its own. Notes stay."""
    async with writing(ctx, workspace_id) as write:
        row = await _find_to(Action.CHANGE_CONTENT, ctx, write, document_id)
        document = parse(Document, row)
        given = await classification.checked(write, document, wanted)
        changes = differences(document, without_mask(Document, given, row, write.access))
        if loosens(document, document.model_copy(update=changes)):
            write.access.require_to_loosen_note_controls(row["owner_id"])
        if file:
            await files.keep(write.db, file)
            await files.discard(write.db, [row["file_key"]])
            changes |= asdict(file)
        if not changes:
            return shown(Document, row, write.access.only_owner_id)
        if "name" in changes:
            changes |= naming(wanted.name)
        if moved := "folder_id" in changes:
            changes |= await _placing(write, wanted.folder_id)
        row = await repository.update(write.db, workspace_id, document_id, changes)
        document = announce(write, "document.moved" if moved else "document.updated", Document, row)
    if file:
        await files.remove_promptly(ctx.runtime)
    return document


async def move(ctx: Context, workspace_id: int, document_id: str, to: DocumentMove) -> Document:
    return await update(ctx, workspace_id, document_id, DocumentUpdate(folder_id=to.folder_id))


async def delete(ctx: Context, workspace_id: int, document_id: str) -> None:
    async with writing(ctx, workspace_id) as write:
        row = await _find_to(Action.DELETE_CONTENT, ctx, write, document_id)
        await repository.delete(write.db, workspace_id, document_id)
        await files.discard(write.db, [row["file_key"]])
        write.record("document.deleted", document_id, owner_id=row["owner_id"])
    await files.remove_promptly(ctx.runtime)


async def find(read: Read, document_id: str) -> Row:
    row = await repository.find(read.db, read.access.content_id, document_id)
    return visible(read.access, row, "document")


async def doctype_of(read: Read, document: Row) -> Doctype | None:
    if document["doctype_id"] is None:
        return None
    return await doctypes.get(read.db, document["workspace_id"], document["doctype_id"])


async def _find_to(action: Action, ctx: Context, read: Read, document_id: str) -> Row:
    row = await find(read, document_id)
    read.access.require(action, row["owner_id"])
    ctx.check_version(row["version"])
    return row


async def _placing(write: Write, folder_id: str | None) -> dict[str, Any]:
    if folder_id is None:
        return {"folder_id": None, "parent_owner_id": None}
    folder = await find_parent(write, folder_id)
    return {
        "folder_id": folder_id,
        "parent_owner_id": folder["owner_id"],
        "note_tags": folder["tags"],
    }
