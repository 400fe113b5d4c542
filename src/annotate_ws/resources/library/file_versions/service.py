from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from typing import Any

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import ENTER, Read, Write, reading, writing
from annotate_ws.core.context import Context
from annotate_ws.core.files import service as files
from annotate_ws.kit.errors import NotFound
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.library.content import service as content
from annotate_ws.resources.library.content.schemas import Document
from annotate_ws.resources.library.content.service import announce, name_columns
from annotate_ws.resources.library.doctypes import service as doctypes
from annotate_ws.resources.library.documents import repository as document_rows
from annotate_ws.resources.library.documents.masks import mask_fields
from annotate_ws.resources.library.file_versions import repository
from annotate_ws.resources.library.file_versions.schemas import FileVersion, FileVersionPage
from annotate_ws.storage.db.connection import parse, pick
from annotate_ws.storage.db.rows.content import DocumentRow, FileVersionRow


async def page(
    ctx: Context, workspace_id: int, document_id: str, query: PageQuery
) -> FileVersionPage:
    async with reading(ctx, workspace_id, ENTER) as read:
        document = await content.find_document(read, document_id)
        before = query.after_id() if query.cursor else None
        rows = await repository.page(read.db, document, before, query.rows)
    return FileVersionPage.of([_shown(read, row) for row in rows], query)


async def download(
    ctx: Context, workspace_id: int, document_id: str, version_id: int
) -> tuple[FileVersion, Callable[[range | None], Awaitable[AsyncIterator[memoryview]]]]:
    """Return an earlier file's details, and a function that opens it or a byte range of it."""
    async with reading(ctx, workspace_id, ENTER) as read:
        document = await content.find_document(read, document_id)
        doctype = await doctypes.of_document(read, document)
        read.view.rights(document).require(Action.DOWNLOAD, doctype=doctype)
        row = await _find(read, document, version_id)
    return _shown(read, row), partial(ctx.runtime.files.open, row["file_key"])


async def restore(ctx: Context, workspace_id: int, document_id: str, version_id: int) -> Document:
    """Swap an earlier file with the current one.

    The number of versions and the bytes stored stay the same, so nothing is pruned and no quota is
    checked.
    """
    async with writing(ctx, workspace_id, ENTER) as write:
        document, row = await _remove_version(
            Action.CHANGE_CONTENT, ctx, write, document_id, version_id
        )
        await document_rows.insert_file_version(write.db, document, ctx.caller.actor.email)
        changes = pick(row, document_rows.FILE_COLUMNS) | name_columns(row["name"])
        restored = await _change(write, document, changes, "document.file_restored")
        await mask_fields(write, [restored])
        return restored


async def delete(ctx: Context, workspace_id: int, document_id: str, version_id: int) -> None:
    async with writing(ctx, workspace_id, ENTER) as write:
        document, row = await _remove_version(
            Action.DELETE_CONTENT, ctx, write, document_id, version_id
        )
        await files.discard(write.db, [row["file_key"]])
        await _change(write, document, {}, "document.file_version_deleted")
    await files.remove_promptly(ctx.runtime)


async def _find(read: Read, document: DocumentRow, version_id: int) -> FileVersionRow:
    if row := await repository.find(read.db, document, version_id):
        return row
    raise NotFound("file_version")


async def _remove_version(
    action: Action, ctx: Context, write: Write, document_id: str, version_id: int
) -> tuple[DocumentRow, FileVersionRow]:
    """Check the right to do `action`, delete the version's row, and return the document and row.

    The stored file is left for the calling code to reuse or discard.
    """
    document = await content.find_document(write, document_id)
    write.view.rights(document).require(action, document["owner_id"])
    row = await _find(write, document, version_id)
    ctx.check_version(document["version"])
    await repository.delete(write.db, document, version_id)
    return document, row


async def _change(
    write: Write, document: DocumentRow, changes: dict[str, Any], exact_type: str
) -> Document:
    row = await document_rows.update(write.db, write.workspace_id, document["id"], changes)
    return announce(write, "document.updated", Document, row, exact_type=exact_type)


def _shown(read: Read, row: FileVersionRow) -> FileVersion:
    """Return the reply model. Like its feed, a mirror does not reveal who acted in the master."""
    version = parse(FileVersion, row)
    if row["workspace_id"] != read.workspace_id:
        version.replaced_by = None
    return version
